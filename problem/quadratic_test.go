package problem_test

import (
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sotto/sotto/problem"
)

func TestQuadraticMinimisers(t *testing.T) {
	inf := math.Inf(1)
	bowl, trough, plane := [][]float64{{1, 3}, {-3, 1}}, [][]float64{{1, 1}, {1, 1}}, [][]float64{{0, 0}, {0, 0}}
	for name, c := range map[string]struct {
		q       [][]float64
		d       []float64
		set     problem.Set
		want    []float64 // nil: no minimum
		caveats int
	}{
		"lopsided":             {bowl, []float64{-6, 8}, problem.Everywhere{}, []float64{3, -4}, 0},
		"in a box":             {bowl, []float64{-6, 1}, problem.Box{Lo: -1, Hi: 1}, []float64{1, -.5}, 0},
		"on a ball":            {bowl, []float64{-6, 8}, problem.Ball{Radius: 1}, []float64{.6, -.8}, 0},
		"inside a ball":        {bowl, []float64{-6, 8}, problem.Ball{Radius: 6}, []float64{3, -4}, 0},
		"badly scaled":         {[][]float64{{1e8, 0}, {0, 1e-8}}, []float64{-2e8, -2e-8}, problem.Everywhere{}, []float64{1, 1}, 0},
		"trough":               {trough, []float64{-4, -4}, problem.Everywhere{}, []float64{1, 1}, 1},
		"tilted trough":        {trough, []float64{1, -1}, problem.Everywhere{}, nil, 0},
		"tilted trough, box":   {trough, []float64{1, -1}, problem.Box{Lo: -1e3, Hi: 1e3}, []float64{-1e3, 1e3}, 0},
		"tilted trough, ball":  {trough, []float64{1, -1}, problem.Ball{Radius: math.Sqrt2}, []float64{-1, 1}, 0},
		"plane in a box":       {plane, []float64{1, -1}, problem.Box{Lo: -2, Hi: 3}, []float64{-2, 3}, 0},
		"plane in an orthant":  {plane, []float64{1, -1}, problem.Box{Lo: 0, Hi: inf}, nil, 0},
		"trough in an orthant": {trough, []float64{1, -1}, problem.Box{Lo: 0, Hi: inf}, []float64{0, .5}, 0},
		"empty box":            {bowl, []float64{0, 0}, problem.Box{Lo: 1, Hi: 0}, nil, 0},
	} {
		p, err := problem.NewQuadratic([][][]float64{c.q}, [][]float64{c.d})
		if err != nil {
			t.Fatal(name, err)
		}
		best, err := p.Minimise(t.Context(), 0, c.set)
		if (err != nil) != (c.want == nil) || !floats.EqualApprox(best.Point, c.want, 1e-12) || len(best.Caveats) != c.caveats {
			t.Errorf("%s: got %v, %v; want %v with %d caveats", name, best, err, c.want, c.caveats)
		}
	}
}

func TestQuadraticRefusesBadInput(t *testing.T) {
	eye, zero := [][]float64{{1, 0}, {0, 1}}, []float64{0, 0}
	for want, second := range map[string]struct {
		q [][]float64
		d []float64
	}{
		"agent 1: d has 1 entries":             {eye, []float64{0}},
		"agent 1: d holds a number":            {eye, []float64{0, math.NaN()}},
		"agent 1: q has 1 rows":                {eye[:1], zero},
		"agent 1: row 1 of q has 1 entries":    {[][]float64{{1, 0}, {1}}, zero},
		"agent 1: row 0 of q holds a number":   {[][]float64{{math.Inf(1), 0}, {0, 1}}, zero},
		"agent 1: the objective is not convex": {[][]float64{{1, 2.001}, {0, 1}}, zero},
	} {
		_, err := problem.NewQuadratic([][][]float64{eye, second.q}, [][]float64{zero, second.d})
		wantError(t, err, want)
	}
	_, err := problem.NewQuadratic(nil, nil)
	wantError(t, err, "empty")
	_, err = problem.NewQuadratic([][][]float64{eye}, nil)
	wantError(t, err, "1 matrices but d has 0")
}

func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got the error %v, want one with %q", err, want)
	}
}

func TestRandomQuadraticDependsOnSeedAndAgentAlone(t *testing.T) {
	gradient := func(agents, cores int, seed uint64) []float64 {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
		g := make([]float64, 3)
		problem.RandomQuadratic(agents, 3, seed).Objective(6).Gradient(0, []float64{1, 2, 3}, g)
		return g
	}
	if !slices.Equal(gradient(7, 1, 1), gradient(50, 4, 1)) {
		t.Error("an objective changed with the number of agents or cores")
	}
	if slices.Equal(gradient(7, 1, 1), gradient(7, 1, 2)) {
		t.Error("the seed changed nothing")
	}
}

func TestRandomQuadraticHasTheStatedMeans(t *testing.T) {
	// E[Q] = I and E[d] = 1, so F(e_0)/n tends to 2 and F(−e_0)/n to 0. One term
	// has a deviation of 3.02, and five standard errors fail once in a million.
	const agents = 20000
	p := problem.RandomQuadratic(agents, 5, 1)
	for _, sign := range []float64{1, -1} {
		if mean := p.Value(0, []float64{sign, 0, 0, 0, 0}) / agents; math.Abs(mean-1-sign) > 5*3.02/math.Sqrt(agents) {
			t.Errorf("the mean objective at %g·e_0 is %g", sign, mean)
		}
	}
}
