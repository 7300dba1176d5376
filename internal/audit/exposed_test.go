package audit

import (
	"slices"
	"strings"
	"testing"

	"github.com/sotto/sotto/internal/verdict"
	"github.com/sotto/sotto/sim"
)

func TestTheAuditSaysWhoIsExposed(t *testing.T) {
	for _, c := range []struct {
		scenario sim.Scenario
		want     []string
	}{
		{sim.Scenario{Protocol: "consensus", N: 10, Graph: "ring", Rounds: 3}, []string{
			"Exposed to eavesdropper: 10 of the 10 agents attacked, namely 0-9.",
			"Exposed to curious:agents=0: 6 of the 9 agents attacked, namely 1-3, 7-9.",
		}},
		{sim.Scenario{Protocol: "consensus", N: 6, Graph: "star", Rounds: 9, Victims: []int{0, 2, 3}}, []string{
			"Exposed to curious:agents=1: 1 of the 3 agents attacked, namely 0.",
		}},
		{sim.Scenario{Protocol: "dgd", N: 4, Rounds: 20, DP: "gaussian"}, []string{"Exposed to eavesdropper: none of the 4 agents attacked."}},
		{sim.Scenario{Protocol: "dgd", N: 4, Rounds: 20, Mask: "zero-sum:scale=100"}, []string{"Exposed to eavesdropper: none of the 4 agents attacked, but something less leaks"}},
		{sim.Scenario{Protocol: "dgd", N: 4, Rounds: 20, Mask: "zero-sum:scale=100", Problem: "logistic:rows=1,dim=30"}, []string{"Exposed to eavesdropper: 4 of the 4"}},
		{sim.Scenario{Protocol: "dgd", N: 4, Rounds: 20, Adversary: "eavesdropper:share=0"}, []string{"Exposed to eavesdropper:share=0: not tested."}},
	} {
		var text strings.Builder
		err := audit(t, Options{}, c.scenario).WriteText(&text)
		if err != nil || slices.ContainsFunc(c.want, func(line string) bool { return !strings.Contains(text.String(), line) }) {
			t.Errorf("want %q, and no error %v, in:\n%s", c.want, err, &text)
		}
	}
}

func TestACuriousAgentsFailureIsNoComfort(t *testing.T) {
	rows := []Row{{}, {aside: true}}
	rows[0].setVerdict(verdict.Verdict{Outcome: verdict.NotTested})
	rows[1].setVerdict(verdict.Verdict{Outcome: verdict.NotBroken})
	var s Subject
	if s.conclude(rows); s.Outcome != verdict.NotTested {
		t.Errorf("the verdict is %q", s.Outcome)
	}
}

func TestNoiseThatFadesLateIsFollowedUp(t *testing.T) {
	const file = "round: x = mix(x) - step*(grad(x) + normal(1000*(t < 38)))"
	scenario := sim.Scenario{Protocol: "late.yaml", Equations: map[string]string{"late.yaml": file}, N: 100, Graph: "ring", Rounds: 80}
	s := &subject{attempts: []*attempt{{adversary: "eavesdropper", attack: "replica:effort=0.02"}}}
	if err := s.attempts[0].run(t.Context(), scenario, sim.Options{}); err != nil {
		t.Fatal(err)
	}
	rows := s.rows("late")
	if len(rows) != 2 || rows[0].Outcome != verdict.NotBroken || !strings.Contains(rows[0].Verdict, "of 80 rounds") || rows[1].Outcome != verdict.Broken {
		t.Errorf("%d attempts, of which the last says: %s", len(rows), rows[len(rows)-1].Verdict)
	}
}
