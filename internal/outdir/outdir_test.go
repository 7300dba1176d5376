package outdir

import (
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

func wantContent(t *testing.T, path, want string) {
	t.Helper()
	if got, err := os.ReadFile(path); err != nil || string(got) != want {
		t.Errorf("the file holds %q (%v), want %q", got, err, want)
	}
}

func TestFileAppearsWholeOrNotAtAll(t *testing.T) {
	for _, writeFile := range []func(string, func(io.Writer) error) error{WriteFile, WriteFileSync} {
		dir := t.TempDir()
		path := filepath.Join(dir, "a.txt")
		if err := WriteBytes(path, []byte("old")); err != nil {
			t.Fatal(err)
		}
		failure := errors.New("no more")
		err := writeFile(path, func(w io.Writer) error {
			fmt.Fprint(w, strings.Repeat("x", 1<<20))
			wantContent(t, path, "old")
			return failure
		})
		if !errors.Is(err, failure) {
			t.Errorf("got %v, want the writer's error", err)
		}
		wantContent(t, path, "old")
		if err := writeFile(path, func(w io.Writer) error { fmt.Fprint(w, "new"); return nil }); err != nil {
			t.Fatal(err)
		}
		wantContent(t, path, "new")
		if entries, _ := os.ReadDir(dir); len(entries) != 1 {
			t.Errorf("temporary files are left: %v", entries)
		}
	}
}

func TestClaim(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "a", "b")
	for range 2 {
		if err := Claim(dir); err != nil {
			t.Fatal(err)
		}
	}
	file := filepath.Join(dir, "trace.csv")
	if err := WriteBytes(file, []byte("kept")); err != nil {
		t.Fatal(err)
	}
	for path, want := range map[string]string{dir: "choose a new folder", file: "choose another path", "": "no name"} {
		if err := Claim(path); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("Claim(%q) = %v, want %q", path, err, want)
		}
	}
	wantContent(t, file, "kept")
}

func TestNumber(t *testing.T) {
	for x, want := range map[float64]string{0: "0", 1e6: "1000000", -0.25: "-0.25", 1e-9: "1e-09", 1e300: "1e+300", math.NaN(): "", math.Inf(-1): ""} {
		if got := Number(x); got != want {
			t.Errorf("Number(%v) = %q, want %q", x, got, want)
		}
	}
	r := rand.New(rand.NewPCG(1, 2))
	for range 20000 {
		x := math.Ldexp(r.NormFloat64(), r.IntN(2090)-1074)
		if back, err := strconv.ParseFloat(Number(x), 64); err != nil || math.Float64bits(back) != math.Float64bits(x) {
			t.Fatalf("%v came back as %v (%v)", x, back, err)
		}
	}
}

func TestFormulasStayText(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.csv")
	rows := [][]string{{"=1+1", "-1.5e-3"}, {"-2+3", "+4"}, {"@a", "-Inf"}, {"\tx", "a,b"}, {"", "-"}}
	if err := WriteCSV(path, []string{"+key", "value"}, rows); err != nil {
		t.Fatal(err)
	}
	wantContent(t, path, "'+key,value\n'=1+1,-1.5e-3\n'-2+3,+4\n'@a,'-Inf\n'\tx,\"a,b\"\n,'-\n")
}
