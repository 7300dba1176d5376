package sweep

import (
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/sotto/sotto/internal/sweep/sweeptest"
)

// inFolderWithInputs moves to a folder with two data files, and a graph that earns a warning which names its file.
func inFolderWithInputs(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, text := range map[string]string{"a.csv": "1,p\n2,q\n3,p\n", "b.csv": "4,p\n2,q\n1,p\n", "links.txt": "0 1\n1 2\n2 0\n# caf\xe9\n"} {
		succeed(t, os.WriteFile(name, []byte(text), 0o600))
	}
}

func succeed(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantData(t *testing.T, want ...string) {
	t.Helper()
	var got []string
	for _, row := range sweeptest.Rows(t, "out", summaryTable) {
		got = append(got, row["data"])
	}
	if !slices.Equal(got, want) {
		t.Errorf("the cells are %q, want %q", got, want)
	}
}

func TestResumingKeepsThePathsAsFirstWritten(t *testing.T) {
	inFolderWithInputs(t)
	g := parse("{protocol: dgd, rounds: 3, seeds: 2, vary: {data: [a.csv, ./b.csv, [a.csv, ./b.csv]], graph: [links.txt]}}")
	fill(t, g, "fresh", 0)
	fill(t, g, "out", 0)
	succeed(t, os.Remove(filepath.Join("out", runFile(1, "json"))))
	succeed(t, os.Remove(filepath.Join("out", summaryTable)))
	saved := must(Load(filepath.Join("out", gridFile)))
	fill(t, saved, "out", 0)
	sweeptest.SameRuns(t, "out", "fresh")

	g.Seeds, saved.Seeds = 3, 3
	fill(t, g, "fresh", 0)
	fill(t, saved, "out", 0)
	sweeptest.SameRuns(t, "out", "fresh")
}

func TestAFileWithTwoSpellingsResumes(t *testing.T) {
	for _, other := range []string{"./b.csv", "[a.csv, ./b.csv]"} {
		inFolderWithInputs(t)
		text := "{protocol: dgd, n: 3, rounds: 3, vary: {data: [b.csv, '" + other + "']}}"
		succeed(t, os.WriteFile("grid.yaml", []byte(text), 0o600))
		fill(t, parse(text), "out", 0)
		for step, path := range []string{filepath.Join("out", gridFile), "grid.yaml", filepath.Join("out", gridFile)} {
			g := must(Load(path))
			g.Seeds = 1 + step
			fill(t, g, "out", 0)
			wantData(t, "b.csv", other)
		}
	}
}

func TestFormat1SavedTwoSpellingsAsOnePath(t *testing.T) {
	inFolderWithInputs(t)
	const keys = "format: 1\nprotocol: dgd\nn: 3\nrounds: 3\n"
	fill(t, parse(keys+"vary: {data: [b.csv, ./b.csv]}"), "out", 0)
	path := strconv.Quote(must(filepath.Abs("b.csv")))
	succeed(t, os.WriteFile(filepath.Join("out", gridFile), []byte(keys+"vary: {data: ["+path+", "+path+"]}"), 0o600))
	for seeds := 1; seeds <= 3; seeds++ {
		g := must(Load(filepath.Join("out", gridFile)))
		g.Seeds = seeds
		if runs := kept(t, g, "out"); runs != 2*max(seeds-1, 1) {
			t.Errorf("with %d seeds, %d runs were kept", seeds, runs)
		}
		fill(t, g, "out", 0)
	}
	if _, err := Parse([]byte(keys + "vary: {seed: [1], rounds: [2, 2]}")); err == nil {
		t.Error("a repeated number was accepted")
	}
}

func TestAPathThatNowNamesAnotherFileIsNotKept(t *testing.T) {
	inFolderWithInputs(t)
	g := parse("{protocol: dgd, n: 3, rounds: 3, vary: {data: [a.csv, b.csv]}}")
	before := fill(t, g, "out", 0).Cells[0].Stats["distance"].Mean
	succeed(t, os.Rename("a.csv", "c.csv"))
	fill(t, parse("{protocol: dgd, n: 3, rounds: 3, vary: {data: [c.csv, b.csv]}}"), "out", 0)
	wantData(t, "a.csv", "b.csv")
	succeed(t, os.Rename("b.csv", "a.csv"))
	succeed(t, os.Rename("c.csv", "b.csv"))
	if after := fill(t, g, "out", 0).Cells[1].Stats["distance"].Mean; after != before {
		t.Errorf("the file's distance was %v, and is %v under its new name", before, after)
	}
	wantData(t, "a.csv", "b.csv")
}

func TestAManifestWithoutPathsTakesThemFromTheTable(t *testing.T) {
	inFolderWithInputs(t)
	fill(t, parse("{protocol: dgd, n: 3, rounds: 3, vary: {data: [a.csv, b.csv]}}"), "out", 0)
	m := peekManifest("out")
	m.spellings = spellings{}
	succeed(t, (&Sweep{dir: "out"}).writeManifest(m))
	fill(t, must(Load(filepath.Join("out", gridFile))), "out", 0)
	wantData(t, "a.csv", "b.csv")
}

func TestGrowingKeepsTheRelativePathsOfTheGridFile(t *testing.T) {
	dir := copyOfSweep(t, "format1-holdout")
	g := must(Load(filepath.Join(dir, gridFile)))
	g.Seeds++
	fill(t, g, dir, 0)
	if text := string(must(os.ReadFile(filepath.Join(dir, gridFile)))); !strings.Contains(text, `"rows.csv"`) || !strings.Contains(text, "seeds: 4") {
		t.Errorf("the grid is now\n%s", text)
	}
}
