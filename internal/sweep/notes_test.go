package sweep

import (
	"strings"
	"testing"

	"github.com/sotto/sotto/internal/sweep/sweeptest"
)

func TestASweepSaysWhichAttacksWereNoTest(t *testing.T) {
	const words = "the attack was no test"
	dir := t.TempDir()
	g := parse("{n: 5, rounds: 10, seeds: 2, adversary: eavesdropper, dp: gaussian, vary: {protocol: [choco, atc]}}")
	if all := strings.Join(must(Run(t.Context(), g, dir)).Warnings, "\n"); !strings.Contains(all, "in 2 of 4 runs: "+words) || !strings.Contains(all, "compressed") {
		t.Errorf("the warnings are %q", all)
	}
	for _, row := range sweeptest.Rows(t, dir, "runs.csv") {
		if strings.Contains(row["warnings"], words) != (row["protocol"] == "choco") {
			t.Errorf("%s has the warnings %q", row["protocol"], row["warnings"])
		}
	}
}
