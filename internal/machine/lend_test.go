package machine_test

import (
	"fmt"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sotto/sotto/mailbox"
	"github.com/sotto/sotto/scheduler"
)

// These equations treat each coordinate alone, so the first few of a large model must go as a small one does.
func TestLargeModelsShareTheirMemoryOnlyIfTheyKeepNothing(t *testing.T) {
	const small, large = 3, 1 << 14
	wide := points(5, large)
	var narrow [][]float64
	for _, x := range wide {
		narrow = append(narrow, x[:small])
	}
	for text, lends := range map[string]bool{
		round("x = mix(x - step*grad(x))"):                                                   true,
		"params: {p: 1/2/3/4/5}\n" + round("x = mix(x - step/p*grad(x))*(1 - step/(9 + p))"): true,
		"start: s = 0*x\nestimate: x + s\n" + round("s = mix(x)", "x = s - step*grad(s)"):    true,
		round("x = mix(x) - step*grad(x)"):                                                   false,
		round("x = mix(x - step*grad(x))/degree"):                                            false,
		round("x = mix(mix(x) - step*grad(x))"):                                              false,

		"start: m = 0*x\n" + round("m = m/2 + grad(x)", "x = mix(x - step*m)"): false,
		"start: c = 1\n" + round("c = c/2", "x = mix(x - c*step*grad(x))"):     false,
		"start: s = x\nestimate: x + s\n" + round("x = mix(x - step*grad(x))"): false,
	} {
		for engine, faults := range []mailbox.Faults{scheduler.Actors: {}, scheduler.Pool: {Sleep: 0.3, Drop: 0.2}} {
			want := (&rig{text: text, init: narrow, rounds: 5, faults: faults}).mustRun(t)
			r := &rig{text: text, init: wide, rounds: 5, faults: faults, engine: scheduler.Engine(engine)}
			for i, x := range r.mustRun(t) {
				if !floats.EqualApprox(x[:small], want[i], 1e-6) {
					t.Errorf("with %+v agent %d has %v, not %v, in\n%s", faults, i, x[:small], want[i], text)
				}
			}
			if kind := fmt.Sprintf("%T", r.machines[0]); strings.HasSuffix(kind, "lender") != lends {
				t.Errorf("the machine is a %s, in\n%s", kind, text)
			}
		}
	}
}
