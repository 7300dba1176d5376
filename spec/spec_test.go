package spec

import (
	"slices"
	"strings"
	"testing"
)

var sample = Kind{Name: "sample", Params: []Param{
	{Name: "rate", Default: "0.5", Range: Above(0).AtMost(1)},
	{Name: "count", Type: Integer},
	{Name: "each", Type: NumberPerAgent, Range: AtLeast(0)},
	{Name: "whole", Type: IntegerPerAgent},
	{Name: "on", Type: Bool},
	{Name: "path", Type: Text},
	{Name: "rows", Type: Array},
}}

func mustParse(t *testing.T, text string) Values {
	t.Helper()
	_, v, err := Parse(text, sample)
	if err != nil {
		t.Fatal(err)
	}
	return v
}

func TestBothSpellingsGiveOnePart(t *testing.T) {
	for text, want := range map[string]string{
		"sample":                             "sample:rate=0.5",
		" sample: count = 1e3, on=yes,":      "sample:rate=0.5,count=1e3,on=yes",
		"{kind: sample, on: true, count: 7}": "sample:rate=0.5,count=7,on=true",
		`sample:path=C:\data\g.txt`:          `sample:rate=0.5,path=C:\data\g.txt`,
		`{kind: sample, path: "a,b"}`:        `{"kind": "sample", "rate": 0.5, "path": "a,b"}`,
		"sample:rows=[[1,2],[3]],rate=1":     `{"kind": "sample", "rate": 1, "rows": [[1, 2], [3]]}`,
	} {
		if got := mustParse(t, text).String(); got != want || mustParse(t, got).String() != want {
			t.Errorf("%s gives %s, not %s", text, got, want)
		}
	}
}

func TestErrorsNameTheCauseAndTheFix(t *testing.T) {
	for text, want := range map[string]string{
		"smaple":                 `did you mean "sample"`,
		"sample:rat=1":           `did you mean "rate"`,
		"sample:rate=NaN":        "not a finite number",
		"sample:rate=0":          "above 0 and at most 1",
		"sample:rate=0,5":        "a point in decimals",
		"sample:rate=1,rate=1":   "twice",
		"sample:rate=[1]":        "not a finite number",
		"sample:rate=":           "not a finite number",
		"sample:count=1.5":       "not a whole number",
		"sample:count=1e300":     "past the limit",
		"sample:each=3..1":       "backwards",
		"sample:each=1/-2":       "at least 0",
		"sample:each=[]":         "empty",
		"sample:on=perhaps":      "true or false",
		"rate=1":                 "names no kind",
		"{kind: sample, rate: 1": "not valid YAML",
	} {
		if _, _, err := Parse(text, sample); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v lacks %q", text, err, want)
		}
	}
}

func each(v Values, name string, n int, seed uint64) (all []float64) {
	for i := range n {
		all = append(all, v.Among(n, seed).For(i, name))
	}
	return all
}

func TestPerAgentValues(t *testing.T) {
	for _, text := range []string{"sample:each=1/2/3", "{kind: sample, each: [1, 2, 3]}"} {
		if got := each(mustParse(t, text), "each", 7, 1); !slices.Equal(got, []float64{1, 1, 1, 2, 2, 3, 3}) {
			t.Errorf("%s gives %v", text, got)
		}
	}
	v := mustParse(t, "sample:each=2..2.5,whole=1..3")
	drawn := each(v, "each", 200, 1)
	if lo, hi := slices.Min(drawn), slices.Max(drawn); lo < 2 || lo > 2.05 || hi >= 2.5 || hi < 2.45 || slices.Equal(drawn, each(v, "each", 200, 2)) {
		t.Errorf("the draws span %v to %v, or ignore the seed", lo, hi)
	}
	if got := slices.Compact(slices.Sorted(slices.Values(each(v, "whole", 200, 1)))); !slices.Equal(got, []float64{1, 2, 3}) {
		t.Errorf("1..3 gives %v", got)
	}
}

func TestDecodeNamesThePlace(t *testing.T) {
	_, err := Decode[[][]float64](mustParse(t, "sample:rows=[[1],[2,x]]"), "rows")
	if err == nil || !strings.HasPrefix(err.Error(), "rows[1][1]: ") {
		t.Errorf("got %v", err)
	}
}
