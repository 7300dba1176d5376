package sim_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/sotto/sotto/metrics"
	"github.com/sotto/sotto/sim"
)

func TestAutoIsNearlyAsGoodAsTheBestStep(t *testing.T) {
	for _, keys := range []string{
		"protocol=gradient-tracking problem=least-squares:c=1e4", "protocol=gradient-tracking problem=least-squares:c=1e-3,rho=1e-4",
		"protocol=atc problem=softmax:rows=100 batch=10 dp=gaussian:unit=row,sigma=3",
	} {
		keys += " n=4 rounds=40 step=constant:a="
		tuned := run(t, keys+"auto")
		for _, factor := range []float64{0.05, 20} {
			other, _ := sim.Run(t.Context(), scenario(t, keys+fmt.Sprint(factor*tuned.Step.Size)), sim.Options{})
			if gap, ok := other.Metrics[metrics.ObjectiveGap]; ok && gap < tuned.Metrics[metrics.ObjectiveGap] {
				t.Errorf("%s: %+v gives %v, and %v times that %v", keys, tuned.Step, tuned.Metrics, factor, gap)
			}
		}
	}
}

func TestTheChosenStepReplaysAndEpsilonSaysWhatItLeavesOut(t *testing.T) {
	for keys, private := range map[string]bool{
		"protocol=dgd step=auto": false, "protocol=dgd step=power:a=auto,p=0.5 dp=gaussian": true,
		"protocol=huang step=auto": true, "protocol=decor step=constant:a=auto dp=own:epsilon=4": true,
	} {
		tuned := run(t, "n=4 rounds=10 "+keys)
		again, err := sim.Run(t.Context(), tuned.Scenario, sim.Options{})
		if err != nil || again.Step != nil || tuned.Step.Chosen != tuned.Scenario.Step || !sameBits(tuned, again) {
			t.Errorf("%s: %+v does not replay: %v", keys, tuned.Step, err)
		}
		if warns(tuned, "does not cover the tuning") != private || warns(again, "does not cover the tuning") != private {
			t.Errorf("%s: the warnings are %q, and in the replay %q", keys, tuned.Warnings, again.Warnings)
		}
	}
}

func TestAutoNeedsAStepAndAnObjective(t *testing.T) {
	if r := run(t, "protocol=admm n=3 rounds=2 step=auto"); r.Step != nil || !warns(r, "does not use the key step") {
		t.Errorf("got %+v and %q", r.Step, r.Warnings)
	}
	s := scenario(t, "protocol=lazy.yaml n=3 step=auto")
	s.Equations = map[string]string{"lazy.yaml": "round: x = x + step*(mix(x) - x)"}
	if _, err := sim.Prepare(t.Context(), s, sim.Options{}); !errors.Is(err, sim.ErrInput) || !strings.Contains(err.Error(), "give a size") {
		t.Errorf("got %v", err)
	}
}

func TestAutoSaysWhenItFindsNoGoodStep(t *testing.T) {
	for keys, want := range map[string]string{
		"protocol=wang-nedic dp=own:epsilon=2":                                  "standing still",
		"protocol=dgd problem=least-squares:c=1e-13,rho=0 step=constant:a=auto": "edge of its search",
		"protocol=dgd": "",
	} {
		r := run(t, "n=4 graph=ring rounds=10 step=auto "+keys)
		if warns(r, "in place of auto") != (want != "") || want != "" && !warns(r, want) {
			t.Errorf("%s: %+v warned %q, want %q", keys, r.Step, r.Warnings, want)
		}
	}
}
