package sweep

import (
	"regexp"
	"testing"

	"github.com/sotto/sotto/internal/sweep/sweeptest"
)

func TestACellsEpsilonSaysItsUnitAndItsWorstRun(t *testing.T) {
	for scenario, want := range map[string]string{
		`protocol: dgd, dp: "gaussian:epsilon=2"`:                              `^2 per agent$`,
		`protocol: dgd, problem: logistic, dp: "gaussian:epsilon=80,unit=row"`: `^80 per row, no real guarantee$`,
		`protocol: "decor:own=5", graph: "er:p=0.3"`:                           `^[\d.]+ ± [\d.]+ per agent, at worst [\d.]+$`,
	} {
		out := t.TempDir()
		results := fill(t, parse("{n: 8, rounds: 5, seeds: 4, "+scenario+"}"), out, 0)
		if got := results.Cells[0].describe("privacy_loss"); !regexp.MustCompile(want).MatchString(got) {
			t.Errorf("%s: the ε is shown as %q", scenario, got)
		}
	}
}

func TestTheTablesGiveEachEpsilonItsUnitAndDelta(t *testing.T) {
	dir := t.TempDir()
	fill(t, parse(`{protocol: dgd, problem: logistic, n: 4, rounds: 5, seeds: 2,
		vary: {dp: [none, "gaussian:epsilon=2,delta=0.001", "gaussian:epsilon=2,delta=0.01,unit=row", "laplace:epsilon=2"]}}`), dir, 0)
	runs, cells := sweeptest.Rows(t, dir, "runs.csv"), sweeptest.Rows(t, dir, "summary.csv")
	for cell, want := range []string{" ", "agent 0.001", "row 0.01", "agent 0"} {
		for _, row := range []map[string]string{runs[2*cell], runs[2*cell+1], cells[cell]} {
			if got := row["privacy_unit"] + " " + row["privacy_delta"]; got != want {
				t.Errorf("%s: the unit and δ are %q, want %q", row["dp"], got, want)
			}
		}
	}

	dir = t.TempDir()
	fill(t, parse(`{protocol: "decor:own=5", graph: "er:p=0.3", n: 8, rounds: 5, seeds: 4}`), dir, 0)
	worst, cell := 0.0, sweeptest.Rows(t, dir, "summary.csv")[0]
	for _, row := range sweeptest.Rows(t, dir, "runs.csv") {
		worst = max(worst, number(row["privacy_loss"]))
	}
	if number(cell["privacy_loss_worst"]) != worst || number(cell["privacy_loss_mean"]) >= worst {
		t.Errorf("the worst run has ε = %v, and the cell %v", worst, cell)
	}
}
