package certificate

import (
	"strings"
	"testing"

	"github.com/sotto/sotto/network"
)

func TestNoiseThatRoundingLosesGivesNoEpsilon(t *testing.T) {
	const g = "g = clip(grad(x), 1); "
	for _, c := range []struct {
		start, round string
		startSize    float64
	}{
		{"", "x = mix(g + (normal(1) + 1e30 - 1e30))", 0},
		{"", "x = mix(g + (laplace(1) + 1e16 - 1e16))", 0},
		{"", "x = mix(g + normal(1)) + mix(1e-9*g + (normal(1) + 1e30 - 1e30))", 0},
		{"", "x = total(swap(g + (each(normal(1)) + 1e30 - 1e30)))", 0},
		{"", "x = mix(sign(g + (normal(1) + 1e30 - 1e30)))", 0},
		{"", "e = normal(1e20); x = mix(g + (normal(1) + e - e))", 0},
		{"", "e = normal(1); x = mix(g + e + ((e + 1e30 - 1e30) - e))", 0},
		{"", "y = mix(g + (normal(1) + x - x))", 1e20},
		{"", "x = mix(x + 0.5^t*(normal(5) - g))", 1},
		{"", "x = mix(x + 0.5^t*normal(5) - 0.1*g)", 0},
		{"e = normal(1) + 1e30 - 1e30", "x = mix((t == 0)*g + e)", 0},
		{"big = zero + 1", "big = 2*big; x = mix(g + (normal(1) + big - big))", 0},
		{"", "big = exp(zero + 70); x = mix(g + (normal(1) + big - big))", 0},
	} {
		for _, members := range [][]int{nil, {0}} {
			run := newRun(t, file(c.start, g+c.round), 60, network.Ring(4))
			if run.StartSize = c.startSize; members != nil {
				run = run.against(members...)
			}
			if _, err := Certify(t.Context(), run, testDelta); err == nil || !strings.Contains(err.Error(), "to floating-point rounding") {
				t.Errorf("%s, against %v: the error is %v", c.round, members, err)
			}
		}
	}
}

func TestDataThatCancelsButForRoundingGivesNoEpsilon(t *testing.T) {
	const g = "g = clip(grad(x), 1); "
	for _, round := range []string{
		g + "x = mix(1e16*(g + 1 - g - 1) + normal(20))",
		g + "x = mix(g + 1e20*(g*3/3 - g) + normal(20))",
		g + "x = mix((g + 1e15 - 1e15) + normal(20))",
		g + "x = mix(g + normal(20)) + mix(g + 1 - g - 1)",
		g + "x = mix(sign(g + 1 - g - 1) + normal(20))",
		g + "x = total(swap(side*1e16*(g + 1 - g - 1) + each(normal(20))))",
		g + "h = g + 1e-30*normal(1); x = mix(1e16*(h + 1 - h - 1) + normal(20))",
		"h = grad(x); x = mix(1e16*(h + 1 - h - 1) + normal(20))",
		"x = mix(1e16*(x + 1 - x - 1) + normal(20))",
	} {
		for _, members := range [][]int{nil, {0}} {
			run := newRun(t, file("", round), 10, network.Ring(4))
			if members != nil {
				run = run.against(members...)
			}
			if _, err := Certify(t.Context(), run, testDelta); err == nil || !strings.Contains(err.Error(), "in terms that cancel") {
				t.Errorf("%s, against %v: the error is %v", round, members, err)
			}
		}
	}
}

func TestRoundingThatLosesNothingOfUseKeepsTheEpsilon(t *testing.T) {
	for _, c := range [][2]string{
		{"", "x = mix(g + (normal(20) + 1e6 - 1e6))"},
		{"e = normal(1)", "e = 0.5*e; x = mix(x + 1e-30*e + g + normal(20))"},
		{"old = x", "new = mix(1.9*x - 0.9*old - step*(g + normal(20))); old = x; x = new"},
		{"", "x = mix(x - 0.1*g + 0.1*g + g + normal(20))"},
		{"", "h = g + normal(20); x = mix(h + 1e6 - h - 1e6 + h) + mix(g - g)"},
		{"m = zero", "m = 0.9*m + g + normal(20); x = mix(x - 1e-6*m)"},
	} {
		if got := certify(t, newRun(t, file(c[0], "g = clip(grad(x), 1); "+c[1]), 400, network.Ring(4))); !barelyAbove(got.Mu(1), 2) {
			t.Errorf("%s has μ = %v, want 2", c[1], got.Mu(1))
		}
	}
}
