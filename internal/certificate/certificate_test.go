package certificate

import (
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sotto/sotto/network"
	"github.com/sotto/sotto/problem"
	"github.com/sotto/sotto/scheduler"
)

var (
	decor      = file("", "x = mix(x - step*(clip(grad(x), 1.5) + pairwise(10) + normal(2)))")
	localNoise = file("", "x = mix(x - step*(clip(grad(x), 1) + normal(5)))")
	gossip     = file("x = clip(x, 0.5) + normal(1)", "x = mix(x)")
)

// Allouah et al. give μ² = 4c²·T·[(own²·I + pair²·L)⁻¹]_ii, with L the graph's Laplacian.
func TestDecorMeetsItsAuthorsFormula(t *testing.T) {
	const rounds = 300
	for _, g := range []*network.Graph{network.Ring(16), network.Complete(8), network.Star(7), network.ScaleFree(30, 2, rand.New(rand.NewPCG(1, 2)))} {
		n := g.Agents()
		covariance := mat.NewDense(n, n, nil)
		for i := range n {
			covariance.Set(i, i, 4+100*float64(len(g.In(i))))
			for _, j := range g.In(i) {
				covariance.Set(i, int(j), -100)
			}
		}
		if err := covariance.Inverse(covariance); err != nil {
			t.Fatal(err)
		}
		run := newRun(t, decor, rounds, g)
		run.Step.P = 0.7
		c := certify(t, run)
		for i := range n {
			if want := 2 * 1.5 * math.Sqrt(rounds*covariance.At(i, i)); !barelyAbove(c.Mu(i), want) {
				t.Errorf("agent %d of %d has μ = %v, want %v", i, n, c.Mu(i), want)
			}
		}
		if !c.Exact(rounds) || c.Drawn || c.Delta() != testDelta {
			t.Errorf("with %d agents the bounds are %v and %v, at δ = %v", n, c.Lower(rounds), c.Upper(rounds), c.Delta())
		}
	}
}

// Agents between that have other than linear objectives can relay the signal.
func TestTheUpperBoundDoesNotFadeAlongAPathAsTheLowerDoes(t *testing.T) {
	run := newRun(t, strings.Replace(localNoise, "normal(5)", "normal(0.025)", 1), 8, network.Path(9)).against(0)
	run.Step.A = 1
	if lower, upper := certify(t, run).Bounds(8); math.Abs(lower[8]-0.105) > 0.001 || upper[8] < 20000 {
		t.Errorf("the far end has the bounds %v and %v", lower[8], upper[8])
	}
}

// Messages share their noise, and the gains along a path fall geometrically.
func TestGossipGivesTheFarEndAwayInFull(t *testing.T) {
	for _, n := range []int{6, 80} {
		c := certify(t, newRun(t, gossip, n-1, network.Path(n)).against(0))
		lower, upper := c.Bounds(n - 2)
		if far := n - 1; !barelyAbove(c.Mu(far), 1) || !c.Exact(n-1) || lower[far] != 0 || upper[far] != 0 {
			t.Errorf("on a path of %d the far end has μ = %v, and a round before the bounds %v and %v", n, c.Mu(far), lower[far], upper[far])
		}
	}
}

// Rounding breaks the symmetry, and must not pass for a direction that is seen.
func TestLeavesOfAStarHideAmongEachOtherForEver(t *testing.T) {
	c := certify(t, newRun(t, gossip, 500, network.Star(6)).against(1))
	if !barelyAbove(c.Mu(4), 0.5) || !barelyAbove(0.5, c.last(c.lowerMu, 4)) || c.Worst() != 0 {
		t.Errorf("one of four leaves has μ from %v to %v", c.last(c.lowerMu, 4), c.Mu(4))
	}
}

func TestClosedForms(t *testing.T) {
	const rounds, g = 9, "g = clip(grad(x), 1); "
	for _, c := range []struct {
		name, start, round string
		mu, laplace        float64 // one of the two
		lower              bool
	}{
		{"local noise", "", g + "x = mix(x - g + normal(2))", 3, 0, true},
		{"a negative scale", "", g + "x = mix(x - g + normal(t - t - 2))", 3, 0, true},
		{"a tiny message", "", g + "x = mix(1e-200*(g + normal(2)))", 3, 0, true},
		{"a huge message", "", g + "x = 1e-200*mix(1e200*(g + normal(2)))", 3, 0, true},
		{"the same message twice", "", g + "v = g + normal(2); x = mix(v) + sum(0.1*v + 0.2*v)", 3, 0, true},
		{"fresh noise for each", "", g + "x = mix(g + normal(2)) + mix(g + normal(2))", 3 * math.Sqrt2, 0, true},
		{"a draw for each link", "", g + "x = total(swap(g + each(normal(2))))", 3 * math.Sqrt2, 0, true},
		{"a gradient clipped twice", "", "r = grad(x); x = mix(clip(r, 1) + clip1(r, 2) + normal(2))", 9, 0, true},
		{"a raw gradient that cancels", "", "r = grad(x); x = mix(r + clip(r, 1) + normal(2) - r)", 3, 0, true},
		{"a loop", "", "repeat 4:;   x = mix(clip(grad(x), 1) + normal(2))", 6, 0, true},
		{"one gradient for all rounds", g + "e = zero", "x = mix(g + normal(2))", 3, 0, true},
		{"noise drawn once, for one gradient", g + "e = normal(2)", "x = mix(g + e)", 1, 0, true},
		{"a bound of zero", "", "x = mix(clip(grad(x), t - 9) + normal(2))", 0, 0, true},
		{"no constraint", "", g + "x = mix(project(g) + normal(2))", 3, 0, true},
		{"a compressor after the noise", "", g + "x = mix(topk(g + normal(2), 0.25))", 3, 0, false},
		{"noise after a non-linear function", "", g + "x = mix(sign(g + normal(2)) + normal(100))", 3, 0, false},
		{"a clipped prox", "", "x = mix(clip(prox(x, 1), 1) + normal(2))", 3, 0, false},
		{"a number that was mixed", "y = 1", g + "y = mix(y); x = mix(g + normal(2*y))", 3, 0, true},
		{"Laplace noise and a 1-norm", "", "x = mix(clip1(grad(x), 1) + laplace(2))", 0, 9, false},
		{"Laplace noise and a 2-norm", "", g + "x = mix(g + laplace(2))", 0, 18, false},
	} {
		got := certify(t, newRun(t, file(c.start, c.round), rounds, network.Ring(4)))
		bound, want := got.Mu(1), c.mu
		if c.laplace > 0 {
			bound, want = got.Upper(rounds), c.laplace
		}
		if !barelyAbove(bound, want) || got.Exact(rounds) != c.lower || math.IsNaN(got.Lower(rounds)) == c.lower || (got.Delta() == 0) != (c.laplace > 0) {
			t.Errorf("%s: the bound is %v, want %v; the lower ε is %v, and δ is %v", c.name, bound, want, got.Lower(rounds), got.Delta())
		}
	}
}

func TestWithBothKindsOfNoiseTheBetterBoundStands(t *testing.T) {
	epsilon := func(noise string) float64 {
		return certify(t, newRun(t, file("", "x = mix(clip1(grad(x), 1) + "+noise+")"), 9, network.Ring(4))).Upper(9)
	}
	for _, pair := range [][2]string{{"normal(20)", "laplace(1)"}, {"laplace(20)", "normal(1)"}} {
		if both, want := epsilon(pair[0]+" + "+pair[1]), epsilon(pair[0]); both != want {
			t.Errorf("%v give ε = %v, and the first alone %v", pair, both, want)
		}
	}
}

func TestWhatGivesTheDataAwayHasNoEpsilon(t *testing.T) {
	const g, bare, raw, lost = "g = clip(grad(x), 1); ", "with no noise left", "that no clip bounds", "floating point"
	for _, c := range []struct{ start, round, line, why string }{
		{"", "x = mix(grad(x) + normal(5))", "line 2: mix shows", raw},
		{"", "x = mix(clip(grad(x) + x, 1) + normal(5))", "line 2: the argument of clip", raw},
		{"", "x = mix(clip(2*grad(x), 1) + normal(5))", "line 2: the argument of clip", raw},
		{"", "x = mix(clip(grad(x), 1/t) + normal(5))", "line 2: mix shows", raw},
		{"", "r = grad(x); x = mix(clip(r, 1) + normal(5)) + sum(1e-200*(1e-200*r))", "line 3: sum shows", raw},
		{"old = zero", "r = grad(x); x = mix(clip(r, 1) + normal(5) + old - r); old = r", "line 5: mix shows", raw},
		{"", "r = grad(x); x = mix(clip(r, 1) + normal(5)) - 1e-30*(t == 8)*r", "the estimate holds", raw},
		{"", "r = grad(x); x = mix(clip(r, 1) + normal(5)) - (t == 3)*r", "the estimate holds", raw},
		{"", "x = mix(x + normal(1))", "line 2: mix shows the adversary a starting point", raw},
		{"", g + "x = mix(g + normal(5)) + mix(1e-20*g)", "line 3: mix shows the adversary agent 0's", bare},
		{"", g + "v = g + normal(5); x = mix(v) + mix(v + 1e-20*g)", "line 4", bare},
		{"", g + "e = normal(5); x = mix(g + e) + mix(g + 1.0000000000000002*e)", "line 4", bare},
		{"", g + "x = mix(g + normal(5)) + mix(1e20*g + g - 1e20*g)", "line 3", bare},
		{"", g + "x = mix(g + normal(5)) + mix((0.1 + 0.2 - 0.3)*g)", "line 3", bare},
		{"y = 1/3", g + "y = 400*y - 133; x = mix(g + normal(5)) + mix(y*g - g/3)", "line 6", "in terms that cancel"},
		{"", g + "x = mix(g + normal(5)) + mix(2^61*g - g)", "line 3", bare},
		{"", g + "e = normal(5); x = mix(g + e - e)", "line 4", bare},
		{"", g + "x = mix(g + normal(5*(t != 7)))", "in round 7", bare},
		{"e = normal(5)", g + "x = mix(g + e)", "in round 1", bare},
		{"", g + "x = mix(g + pairwise(5))", "line 3", bare},
		{"", g + "x = total(swap(g + side*shared(normal(5))))", "line 3: swap shows", bare},
		{"", g + "x = mix(g + normal(5)*x)", "line 3", bare},
		{"", g + "x = mix(g + max(normal(5), 0))", "line 3", bare},
		{"", g + "x = mix(g + clip(normal(5), 1))", "line 3", bare},
		{"", g + "x = mix(g + randk(normal(5), 0.5))", "line 3", bare},
		{"", g + "x = mix((g > 0) + normal(5))", "line 3: the argument of an operator", bare},
		{"", g + "x = mix(1/g + normal(5))", "line 3", bare},
		{"", g + "x = mix(shrink(g, 0.1) + normal(5))", "line 3: the argument of shrink", bare},
		{"", "x = mix(clip(grad(grad(x) + normal(1)), 1) + normal(5))", "line 2: the point of grad", raw},
		{"", g + "e = normal(5); x = mix(g + e + clip(grad(e), 1))", "line 4: mix shows", bare},
		{"", g + "x = mix(g + 1e200*(1e200*(1e-200*(1e-200*normal(5)))))", "", lost},
		{"", g + "c = 1e-30^t; x = mix(g + normal(5)*c*c/c/c)", "", lost},
		{"", g + "x = mix(1e200*(1e200*(1e-200*(1e-200*g))) + normal(5))", "", lost},
		{"", g + "v = g + normal(5); x = mix(v) + mix(v + 1e-20*(g + normal(0.001)))", "", lost},
		{"", g + "x = mix(g/(t - 3) + normal(5))", "line 3", "a coefficient is +Inf in round 3"},
		{"y = 0.1", g + "y = mix(y); x = mix(g + normal(5*(y >= 0.1)))", "line 6", "hangs on the rounding"},
	} {
		got, err := Certify(t.Context(), newRun(t, file(c.start, c.round), 9, network.Ring(4)), testDelta)
		if err == nil {
			if err = got.Unbounded; !math.IsInf(got.Upper(9), 1) {
				t.Errorf("%s has ε = %v", c.round, got.Upper(9))
				continue
			}
		}
		if !strings.Contains(err.Error(), c.line) || !strings.Contains(err.Error(), c.why) {
			t.Errorf("%s: %q lacks %q or %q", c.round, err, c.line, c.why)
		}
	}
}

func TestAnAgentWithoutNoiseTakesNoneOfTheOthersWithIt(t *testing.T) {
	text := "params: {s: 2}\n" + file("", "x = mix(x - clip(grad(x), 1) + normal(s))")
	c := certify(t, newRunWith(t, text, ":s=2/2/0/2", 9, network.Ring(4)))
	if lower, _ := c.Bounds(9); !math.IsInf(lower[2], 1) || !math.IsInf(c.Mu(2), 1) || !barelyAbove(c.Mu(1), 3) || c.Worst() != 2 {
		t.Errorf("μ is %v without noise and %v with it", c.Mu(2), c.Mu(1))
	}
}

func TestAMemberKnowsTheNoiseThatItShares(t *testing.T) {
	c := certify(t, newRun(t, decor, 4, network.Star(5)).against(0))
	if lower, upper := c.Bounds(4); !barelyAbove(c.Mu(3), 3) || !math.IsNaN(lower[0]) || !math.IsNaN(upper[0]) {
		t.Errorf("a leaf has μ = %v, and the member the bounds %v and %v", c.Mu(3), lower[0], upper[0])
	}
	if _, err := Certify(t.Context(), newRun(t, decor, 4, network.Path(2)).against(0, 1), testDelta); err == nil {
		t.Error("a coalition of all has a certificate")
	}
}

func TestAnAgentPaysOnlyForTheRoundsInWhichItHasALink(t *testing.T) {
	pair, err := network.NewGraph(3, [][2]int32{{0, 1}}, false)
	if err != nil {
		t.Fatal(err)
	}
	c := certify(t, newRun(t, file("", "x = 0*mix(clip(grad(x), 1) + normal(2))"), 8, pair, network.Path(3)))
	if !barelyAbove(c.Mu(0), math.Sqrt(8)) || !barelyAbove(c.Mu(2), 2) {
		t.Errorf("μ is %v and %v", c.Mu(0), c.Mu(2))
	}
}

func TestAConstraintOrAMaskLeavesNoLowerBound(t *testing.T) {
	run := newRun(t, file("", "x = project(mix(x - clip(grad(x), 1) + normal(2)))"), 9, network.Ring(4))
	masked := run
	masked.Masked, run.Setting = true, new(*run.Setting)
	run.Set = problem.Ball{Radius: 1}
	for _, run := range []Run{run, masked} {
		if c := certify(t, run); !barelyAbove(c.Mu(0), 3) || !math.IsNaN(c.Lower(9)) {
			t.Errorf("μ is %v, and the lower ε %v", c.Mu(0), c.Lower(9))
		}
	}
}

func TestPrivateDrawsAreNoted(t *testing.T) {
	for round, want := range map[string]bool{
		"x = mix(g + normal(uniform(1, 2)))": true, "x = mix(g + normal(2))*r": true, "x = mix(kappa*g + normal(2))": true,
		"x = mix(g + normal(2) + uniform(0, 1))": false,
	} {
		run := newRun(t, "params: {r: 1..2}\n"+file("", "g = clip(grad(x), 1); "+round), 9, network.Ring(2))
		run.Kappa = func() scheduler.Schedule { return scheduler.Pattern{{true}, {true, false, false}} }
		c := certify(t, run)
		if c.Drawn != want || strings.Contains(round, "kappa") && !barelyAbove(c.Mu(1), math.Sqrt(3)) {
			t.Errorf("%s: drawn is %v, and μ is %v", round, c.Drawn, c.Mu(1))
		}
	}
}

// Huang, Mitra and Vaidya spend a fixed ε over any number of rounds.
func TestNoiseThatFadesToNothingAfterTheStepsDoesNoHarm(t *testing.T) {
	text := file("", "v = mix(x + laplace(0.5^t)); x = v - 0.25^t*clip1(grad(v), 1)")
	if c := certify(t, newRun(t, text, 1200, network.Ring(3))); !barelyAbove(c.Upper(1200), 8) {
		t.Errorf("ε is %v, want 8: %v", c.Upper(1200), c.Unbounded)
	}
}

func TestBoundsBetweenMarksErrOnTheSafeSide(t *testing.T) {
	run := newRun(t, localNoise, 10, network.Ring(3))
	each := certify(t, run)
	run.Every = 4
	some := certify(t, run)
	for rounds, marks := range map[int][2]int{0: {0, 0}, 3: {0, 4}, 4: {4, 4}, 9: {8, 10}, 10: {10, 10}} {
		if some.Lower(rounds) != each.Lower(marks[0]) || some.Upper(rounds) != each.Upper(marks[1]) {
			t.Errorf("after %d rounds the bounds are %v and %v", rounds, some.Lower(rounds), some.Upper(rounds))
		}
	}
}

func TestSpendingScalesTheNoiseToTheBudget(t *testing.T) {
	for _, noise := range []string{"normal(%)", "laplace(%)", "normal(%) + laplace(3*%)", "normal(%) + pairwise(4*%)"} {
		text := "params: {f: 1}\n" + file("", "x = mix(x - clip1(grad(x), 1) + "+strings.ReplaceAll(noise, "%", "f")+")")
		spending, err := certify(t, newRun(t, text, 9, network.Path(4)).against(0)).Spending(3, 1e-7)
		if err != nil {
			t.Fatal(err)
		}
		scaled := newRunWith(t, text, ":f="+strconv.FormatFloat(spending.Noise(), 'g', -1, 64), 9, network.Path(4)).against(0)
		again, err := Certify(t.Context(), scaled, 1e-7)
		if spent := spending.Upper(9); err != nil || !barelyAbove(3, spent) || spent > 3 || math.Abs(again.Upper(9)-3) > 1e-9 {
			t.Errorf("%s spends %v, and with the factor written in %v: %v", noise, spent, again.Upper(9), err)
		}
	}
	for _, round := range []string{"x = mix(clip(grad(x), 1) + pairwise(1))", "x = mix(normal(1)) + 0*grad(x)", "x = mix(clip(grad(x), 1) + normal(1e120))"} {
		if c, err := certify(t, newRun(t, file("", round), 3, network.Ring(3))).Spending(1, 1e-5); err == nil {
			t.Errorf("%s is scaled by %v", round, c.Noise())
		}
	}
}

// Both sends are of one exchange. The point is the first, less the agent's own input.
func TestAMessageFixesAPointWhereverItIsWritten(t *testing.T) {
	const send, take = "a = mix(v); ", "g = clip(grad(v - g), 1); "
	for _, lines := range []string{send + take, take + send} {
		c := certify(t, newRun(t, file("g = zero", "v = x + normal(1); "+lines+"x = a + mix(g + normal(2))"), 9, network.Ring(4)))
		if !barelyAbove(c.Mu(1), 3) || !c.Exact(9) {
			t.Errorf("%s: μ is %v, want 3: %v", lines, c.Mu(1), c.Unbounded)
		}
	}
}
