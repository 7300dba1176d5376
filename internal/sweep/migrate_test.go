package sweep

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sotto/sotto/internal/sweep/sweeptest"
)

// Each folder was written by the first build with its format. It must never be made anew.
func TestSavedFoldersResume(t *testing.T) {
	for format, saved := range map[string]int{"format1": 6, "format1-holdout": 3, "format1-defaults": 2, "format2": 3} {
		t.Run(format, func(t *testing.T) {
			dir := copyOfSweep(t, format)
			resume(t, must(Load(filepath.Join(dir, gridFile))), dir, saved)
		})
	}
}

func TestASweepOfFormat1ResumesFromItsFlags(t *testing.T) {
	dir := copyOfSweep(t, "format1-holdout")
	t.Chdir(dir)
	g := parse("{protocol: dgd, n: 4, rounds: 20, data: rows.csv, seeds: 3, every: 5, vary: {holdout: [0.3, 0.5]}}")
	resume(t, g, dir, 3)
}

// Format 2 would shrink this grid's step, and attack it with replica.
const gridOfDefaults = `{n: 40, rounds: 20, graph: "digraph:degree=2", adversary: curious, seeds: 3, every: 10, vary: {protocol: [push-subgradient, pushsum]}}`

func TestASweepOfFormat1KeepsItsDefaults(t *testing.T) {
	byFlags := func(string) Grid { return parse(gridOfDefaults) }
	byFile := func(dir string) Grid { return must(Load(filepath.Join(dir, gridFile))) }
	for _, grids := range [][2]func(dir string) Grid{{byFlags, byFile}, {byFile, byFlags}} {
		dir, grown := copyOfSweep(t, "format1-defaults"), copyOfSweep(t, "format1-defaults")
		resume(t, grids[0](dir), dir, 2)

		// This one starts anew from the saved grid, with fewer seeds, and then grows.
		g, fresh := byFile(grown), filepath.Join(grown, "fresh")
		g.Seeds = 1
		fill(t, g, fresh, 0)
		for step, grid := range grids {
			g = grid(fresh)
			g.Seeds = 2 + step
			fill(t, g, fresh, 0)
			g = grid(grown)
			g.Seeds = 4 + step
			fill(t, g, grown, 0)
		}
		sameTables(t, fresh, dir)
		for k, row := range sweeptest.Rows(t, grown, runsTable) {
			if strings.Contains(row["warnings"], "default step") || row[AttackLeaked] != "" {
				t.Errorf("run %d of the grown sweep is %v", k, row)
			}
		}
	}
}

func TestFormat2HasOtherDefaults(t *testing.T) {
	g, dir := parse(gridOfDefaults), t.TempDir()
	g.Seeds = 1
	fill(t, g, dir, 0)
	if row := sweeptest.Rows(t, dir, runsTable)[0]; !strings.Contains(row["warnings"], "default step") || row[AttackLeaked] == "" {
		t.Errorf("the first run is %v", row)
	}
}

func TestWhatEpsilonDoesNotCoverCountsInRunsOfFormat1Too(t *testing.T) {
	dir := copyOfSweep(t, "format1")
	r := must(Run(t.Context(), must(Load(filepath.Join(dir, gridFile))), dir))
	const caveat = "ε does not cover the scaling"
	if all := strings.Join(r.Warnings, "\n"); !strings.Contains(all, "in 12 of 12 runs: "+caveat) {
		t.Errorf("the warnings are %q", all)
	}
	for k, row := range sweeptest.Rows(t, dir, "runs.csv") {
		if strings.Count(row["warnings"], caveat) != 1 {
			t.Errorf("row %d has the warnings %q", k, row["warnings"])
		}
	}
}

func copyOfSweep(t *testing.T, format string) string {
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS("../../testdata/"+format+"/sweep")); err != nil {
		t.Fatal(err)
	}
	return dir
}

// resume finishes a sweep, and compares its tables with those that its own build gave.
func resume(t *testing.T, g Grid, dir string, saved int) {
	s := must(Open(t.Context(), g, dir, 0))
	if s.Close(); s.Done() != saved {
		t.Fatalf("%d of the %d saved runs count as done", s.Done(), saved)
	}
	must(Run(t.Context(), g, dir))
	sameTables(t, dir, dir)
}

// sameTables compares the tables in dir with the expected ones in another folder.
func sameTables(t *testing.T, dir, expected string) {
	for _, table := range []string{"runs.csv", "summary.csv"} {
		got, want := sweeptest.Rows(t, dir, table), sweeptest.Rows(t, expected, "expected-"+table)
		if len(got) != len(want) {
			t.Fatalf("%s has %d rows, want %d", table, len(got), len(want))
		}
		for k, row := range want {
			for column, text := range row {
				value := got[k][column]
				if column == "warnings" { // a release may add some
					if !strings.Contains(value, text) {
						t.Errorf("%s, row %d: the warnings %q lack %q", table, k, value, text)
					}
				} else if column != "seconds" && value != text && (column == "seed" || math.Abs(number(value)-number(text)) > 1e-7*(1+math.Abs(number(text)))) {
					t.Errorf("%s, row %d: %s is %s, want %s", table, k, column, value, text)
				}
			}
		}
	}
}
