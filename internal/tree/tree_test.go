package tree

import (
	"strings"
	"testing"
)

func TestScalarsKeepTheirText(t *testing.T) {
	for text, want := range map[string]string{
		"a: 1e3\nb: no\nc: 007\nd: -0.5\ne:\n":             `{"a": 1e3, "b": "no", "c": "007", "d": -0.5, "e": ""}`,
		`{"a": [1, {"b": null}], "c": "x\ty"}`:             `{"a": [1, {"b": ""}], "c": "x\ty"}`,
		"# note\n---\nstep:\n  kind: power # why\n  a: .5": `{"step": {"kind": "power", "a": ".5"}}`,
		"a: &one {x: 1, y: 2}\nb: {<<: *one, y: 3}":        `{"a": {"x": 1, "y": 2}, "b": {"y": 3, "x": 1}}`,
		"graph: er:p=0.1\nkappa: window:count=1/2":         `{"graph": "er:p=0.1", "kappa": "window:count=1/2"}`,
		"a: 1..2 # a range\nb:\n- [1, 2]\n- [3]":           `{"a": "1..2", "b": [[1, 2], [3]]}`,
		"a:\n\u00a0 b:\u00a0'c:\u00a0d'":                   `{"a": {"b": "c:` + "\u00a0" + `d"}}`,
	} {
		if n, err := Parse([]byte(text)); err != nil || n.String() != want {
			t.Errorf("%q gives %s (%v), not %s", text, n, err, want)
		}
	}
}

func TestBadDocumentsAreRefused(t *testing.T) {
	bomb := "a0: &a0 [1,1,1,1,1,1,1,1,1,1]\n"
	for k := '1'; k <= '9'; k++ {
		bomb += "a" + string(k) + ": &a" + string(k) + " [" + strings.Repeat("*a"+string(k-1)+", ", 9) + "1]\n"
	}
	for text, want := range map[string]string{
		"a: 1\na: 2":                         "line 2",
		`{"a": 1, "a": 2}`:                   "twice",
		"a: 1\n---\nb: 2":                    "several",
		"a: *nowhere":                        "anchor",
		"a: [1, 2\nb: 3\n\t":                 "not valid",
		bomb:                                 "limit",
		"a: " + strings.Repeat("[", 100_000): "deeper",
		strings.Repeat("[", 100) + strings.Repeat("]", 100): "deeper",
	} {
		if _, err := Parse([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v lacks %q", Brief(text), err, want)
		}
	}
}

// Whatever parses is written back as a document that reads the same, by the
// quick reader and by the YAML parser alike.
func FuzzYAMLRoundTrip(f *testing.F) {
	for _, seed := range []string{"a: 1", `{"a": ["x: y", "#", "null"]}`, "a: 'it''s'\nb: {c: [1e3, -2]}", `a: "C:\\é\n"`} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		n, err := Parse([]byte(text))
		if err != nil || len(n.Items) == 0 {
			return
		}
		var document Node
		document.Put("key", n.Items[0])
		for _, prefix := range []string{"", "# a comment\n"} {
			again, err := Parse([]byte(prefix + document.YAML()))
			if err != nil || again.String() != document.String() {
				t.Errorf("%q is read back as %s (%v)", document.YAML(), again, err)
			}
		}
	})
}
