package certificate

import (
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/sotto/sotto/internal/certificate/certtest"
	"github.com/sotto/sotto/internal/program"
	"github.com/sotto/sotto/internal/testenv"
	"github.com/sotto/sotto/network"
)

// sample is a random protocol on a small network, against a random adversary.
type sample struct {
	seed, mostRounds int
	params           string
	rewrite          func(text string, r *rand.Rand) string // or nil
}

func (c sample) run(t *testing.T) (run Run, name string) {
	r := rand.New(rand.NewPCG(uint64(c.seed), 14))
	text, n := certtest.Protocol(r), 3+r.IntN(2)
	if c.rewrite != nil {
		text = c.rewrite(text, r)
	}
	graphs := []*network.Graph{network.Path(n), network.Ring(n), network.Star(n), network.Complete(n)}
	r.Shuffle(len(graphs), func(i, j int) { graphs[i], graphs[j] = graphs[j], graphs[i] })
	run = newRunWith(t, text, c.params, 1+r.IntN(c.mostRounds), graphs[:1+r.IntN(4)/3]...)
	switch taps := r.Uint64(); r.IntN(4) {
	case 0:
		run.Tapped = func(from, to int) bool { return taps>>(from*n+to)&1 == 1 }
	case 1:
		run = run.against(r.Perm(n)[:1+r.IntN(2)]...)
	case 2:
		run = run.against(n - 1)
	}
	return run, fmt.Sprintf("seed %d, %d rounds:\n%s", c.seed, run.Rounds, text)
}

func seeds(quick, long int) int {
	if testenv.IsLong() {
		return long
	}
	return quick
}

// compare gives each agent's bound from each kind of pass, beside the exact one. It
// puts the larger of the two first, if the bound is safe. It returns the passes that gave up.
func compare(t *testing.T, run Run, name string, check func(high, low float64) bool) (failures int) {
	c := blank(run)
	for _, q := range []question{{noise: program.Normal}, {noise: program.Laplace}, {noise: program.Normal, linear: true}} {
		if q.tapped = run.Tapped; !run.Program.Uses(q.noise) {
			continue
		}
		want := reference{Run: run, noise: q.noise, enlarge: !q.linear}
		if want.interpret(); q.linear && want.nonlinear {
			continue
		}
		got := answer(t.Context(), &run, c, q)
		if got.failure != nil {
			if !want.leaks() {
				failures++
			}
			continue
		}
		for i := range run.Agents {
			switch truth := want.bound(i); {
			case want.leaks():
				t.Fatalf("%s\nan unbounded input is seen", name)
			case q.linear && !check(truth, c.last(got.lower, i)):
				t.Errorf("%s\nagent %d has the lower bound %v, want %v", name, i, c.last(got.lower, i), truth)
			case !q.linear && !check(c.last(got.upper, i), truth):
				t.Errorf("%s\nagent %d has the upper bound %v, want %v", name, i, c.last(got.upper, i), truth)
			}
		}
	}
	return failures
}

func TestEachPassAgreesWithExactFractions(t *testing.T) {
	finite, infinite := 0, 0
	for seed := range seeds(60, 1500) {
		run, name := sample{seed: seed, mostRounds: 5}.run(t)
		failures := compare(t, run, name, func(high, low float64) bool {
			if math.IsInf(low, 1) {
				infinite++
			} else if low > 0 {
				finite++
			}
			return barelyAbove(high, low)
		})
		if failures > 0 {
			t.Errorf("%s\na pass gave up", name)
		}
	}
	if finite < 150 || infinite < 10 {
		t.Errorf("the protocols are too much alike: %d bounds are finite, and %d infinite", finite, infinite)
	}
}

func TestFoldingSettledInputsLosesNothing(t *testing.T) {
	for _, round := range []string{
		"v = x + laplace(2); x = 0.5*(mix(v) - ownweight*v) - 0.5*x - step*clip1(grad(x), 1)",
		"e = laplace(2); v = mix(x + e - 0.5*old); x = 0.5*x - (t%3 - 1)*clip1(grad(v), 1); old = e",
		"v = mix(x + old + laplace(2)); x = x - clip1(grad(v), 1)",
	} {
		if compare(t, newRun(t, file("old = laplace(1)", round), 18, network.Path(2)), round, barelyAbove) > 0 {
			t.Errorf("%s: a pass gave up", round)
		}
	}
}

// extreme puts tiny, huge and nearly equal factors on some of a file's vectors.
func extreme(text string, r *rand.Rand) string {
	factors := []string{"1e-8", "1e8", "1e-13", "1e13", "1e-17", "1e17", "1e-40", "1e40", "1.0000000000001", "0.999999999", "(1 + 1e-20)"}
	return regexp.MustCompile(`[*( ][xyuegab]\b[^=\n]?[^=\n]?|noise\*`).ReplaceAllStringFunc(text, func(found string) string {
		switch factor := factors[r.IntN(len(factors))]; {
		case r.IntN(4) > 0 || len(found) == 3 && found[2] == ' ' || strings.HasPrefix(found, "(x,"):
			return found
		case found == "noise*":
			return found + factor + "*"
		default:
			return found[:1] + factor + "*" + found[1:]
		}
	})
}

func TestExtremeCoefficientsErrOnTheSafeSide(t *testing.T) {
	near := 0
	for seed := range seeds(40, 1500) {
		run, name := sample{seed: seed, mostRounds: 3, rewrite: extreme}.run(t)
		compare(t, run, name, func(high, low float64) bool {
			if low > 0 && barelyAbove(high, low) {
				near++
			}
			return high >= low*(1-1e-14)
		})
	}
	if near < 50 {
		t.Errorf("only %d bounds are close", near)
	}
}

func TestTheQuickerBoundForOldInputsIsNeverSmaller(t *testing.T) {
	folds := 0
	for seed := range seeds(30, 600) {
		run, name := sample{seed: seed, mostRounds: 1}.run(t)
		run.Rounds = 70
		c, q := blank(run), question{noise: program.Normal, tapped: run.Tapped}
		if run.Program.Uses(program.Laplace) {
			q.noise = program.Laplace
		}
		want, quick := answer(t.Context(), &run, c, q), newPass(t.Context(), &run, c, q)
		if quick.costly = 0; quick.run() != nil || want.failure != nil {
			continue
		}
		if slices.ContainsFunc(quick.inputs, func(in *input) bool { return in != nil && in.serial == folded }) {
			folds++
		}
		for i := range run.Agents {
			// Each bound holds up to a hundredth for rounding.
			if got, exact := c.last(quick.upper, i), c.last(want.upper, i); got < exact*(1-boundAccuracy) && !math.IsInf(exact, 1) {
				t.Errorf("%s\nagent %d has the bound %v, below %v", name, i, got, exact)
			}
		}
	}
	if folds < 3 {
		t.Errorf("inputs were folded in only %d runs", folds)
	}
}

func TestBoundsAreInOrderAndFallWithMoreNoise(t *testing.T) {
	lowers := 0
	for seed := range seeds(120, 3000) {
		run, name := sample{seed: seed, mostRounds: 20}.run(t)
		c, err := Certify(t.Context(), run, testDelta)
		if err != nil {
			continue
		}
		noisier, _ := sample{seed: seed, mostRounds: 20, params: ":noise=1.5"}.run(t)
		lower, upper := c.Bounds(run.Rounds)
		_, less := certify(t, noisier).Bounds(run.Rounds)
		for i := range run.Agents {
			if lower[i] > upper[i] || less[i] > upper[i] || math.IsNaN(upper[i]) != slices.Contains(run.Members, i) {
				t.Errorf("%s\nagent %d has the bounds %v and %v, and with more noise %v", name, i, lower[i], upper[i], less[i])
			}
			if lower[i] > 0 {
				lowers++
			}
		}
		for round := range run.Rounds {
			if c.Upper(round) > c.Upper(round+1)*(1+1e-12) || c.Lower(round) > c.Upper(round) {
				t.Errorf("%s\nround %d has the bounds %v and %v, and the next %v", name, round, c.Lower(round), c.Upper(round), c.Upper(round+1))
			}
		}
	}
	if lowers < 100 {
		t.Errorf("only %d lower bounds were tested", lowers)
	}
}
