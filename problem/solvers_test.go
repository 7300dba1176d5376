package problem_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sotto/sotto/internal/partition"
	"github.com/sotto/sotto/problem"
)

var losses = []problem.Loss{problem.Logistic, problem.LeastSquares, problem.LeastAbsolute, problem.Hinge}

// halfSpace is a user's own set: the points whose coordinates sum to at least 1.
type halfSpace struct{}

func (halfSpace) Project(x []float64) {
	floats.AddConst(max(0, 1-floats.Sum(x))/float64(len(x)), x)
}

var sets = []problem.Set{
	problem.Everywhere{}, problem.Box{Lo: -0.3, Hi: 0.4}, problem.Box{Lo: 0.1, Hi: math.Inf(1)},
	problem.Ball{Radius: 0.5}, problem.Ball{Radius: 100}, halfSpace{},
}

// foreign hides an objective's type, as if it came from another module.
type foreign struct{ problem.Objective }

// example is a problem of three agents in the table that every solver must pass.
type example struct {
	name string
	problem.Problem
	smooth bool
}

func examples(t *testing.T) []example {
	all := []example{{"quadratic", problem.RandomQuadratic(3, 4, 1), true}}
	for _, loss := range losses {
		for _, m := range []problem.Model{{C: 2, Rho: 0.3}, {C: 20, Rho: 0.1, L1: 2}, {C: 5}, {C: 5, L1: 0.5}} {
			m.Loss = loss
			smooth := m.L1 == 0 && (loss == problem.Logistic || loss == problem.LeastSquares)
			all = append(all, example{fmt.Sprintf("%+v", m), empirical(t, thinned(problem.SyntheticRows(48, 4, loss, 1)), 3, m), smooth})
		}
	}
	return all
}

// thinned removes some entries, so that there are full rows and sparse ones.
func thinned(rows problem.Rows) problem.Rows {
	var features [][]float64
	for r := range rows.Labels {
		row := slices.Clone(rows.Value[rows.Start[r]:rows.Start[r+1]])
		for k := range r % 3 {
			row[(r+2*k)%len(row)] = 0
		}
		features = append(features, row)
	}
	return must(problem.DenseRows(features, rows.Labels))
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func empirical(t *testing.T, rows problem.Rows, agents int, model problem.Model) *problem.Empirical {
	t.Helper()
	p, err := problem.NewEmpirical(rows, must(partition.Uneven(rows.Labels, agents, 1)), agents, model)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func normal(rng *rand.Rand, dim int, scale float64) []float64 {
	x := make([]float64, dim)
	for k := range x {
		x[k] = scale * rng.NormFloat64()
	}
	return x
}

// summed is F, put together from the agents' own objectives.
type summed struct{ problem.Problem }

func (s summed) Gradient(round int, x, g []float64) {
	clear(g)
	part := make([]float64, len(x))
	for i := range s.Agents() {
		s.Objective(i).Gradient(round, x, part)
		floats.Add(g, part)
	}
}

// tilted is f(x) + (quad/2)‖x‖² + linearᵀx.
type tilted struct {
	f      problem.Objective
	quad   float64
	linear []float64
}

func (f tilted) Value(round int, x []float64) float64 {
	return f.f.Value(round, x) + f.quad/2*floats.Dot(x, x) + floats.Dot(f.linear, x)
}

func (f tilted) Gradient(round int, x, g []float64) {
	f.f.Gradient(round, x, g)
	floats.AddScaled(g, f.quad, x)
	floats.Add(g, f.linear)
}

// ellipsoid returns the least value that the ellipsoid method finds within 10 of
// x. It shares nothing with the solvers, and copes with kinks.
func ellipsoid(f problem.Objective, set problem.Set, x []float64) float64 {
	dim, n := len(x), float64(len(x))
	x = slices.Clone(x)
	floats.AddConst(0.5, x)
	axes := make([][]float64, dim)
	for k := range axes {
		axes[k] = make([]float64, dim)
		axes[k][k] = 10
	}
	best := math.Inf(1)
	g, inside, cut, step := make([]float64, dim), make([]float64, dim), make([]float64, dim), make([]float64, dim)
	for range 45 * dim * dim {
		copy(inside, x)
		set.Project(inside)
		best = min(best, f.Value(0, inside))
		if floats.SubTo(g, x, inside); slices.Equal(x, inside) {
			f.Gradient(0, x, g)
		}
		for k, axis := range axes {
			cut[k] = floats.Dot(axis, g)
		}
		length := floats.Norm(cut, 2)
		if length == 0 {
			break
		}
		clear(step)
		for k, axis := range axes {
			floats.AddScaled(step, cut[k]/length, axis)
		}
		floats.AddScaled(x, -1/(n+1), step)
		for k, axis := range axes {
			floats.AddScaled(axis, (math.Sqrt((n-1)/(n+1))-1)*cut[k]/length, step)
			floats.Scale(n/math.Sqrt(n*n-1), axis)
		}
	}
	return best
}

// checkOptimal tests that x is in the set. Then a step down a smooth function's
// gradient must be projected back to x, and a kinked one must have no lower point.
func checkOptimal(t *testing.T, f problem.Objective, smooth bool, set problem.Set, x []float64, step float64) {
	t.Helper()
	moved := slices.Clone(x)
	if set.Project(moved); !(floats.Distance(moved, x, 2) <= 1e-14) {
		t.Errorf("%v is outside the set", x)
	}
	if !smooth {
		value, other := f.Value(0, x), ellipsoid(f, set, x)
		if !(value <= other+1e-9*(1+math.Abs(other))) {
			t.Errorf("the value %v is %g above the ellipsoid method's", value, value-other)
		}
		return
	}
	g := make([]float64, len(x))
	f.Gradient(0, x, g)
	floats.AddScaled(moved, -step, g)
	if set.Project(moved); !(floats.Distance(moved, x, 2) <= 2e-10) {
		t.Errorf("a projected gradient step moves the point by %g", floats.Distance(moved, x, 2))
	}
}

func TestMinimise(t *testing.T) {
	for _, e := range examples(t) {
		for _, set := range sets {
			t.Run(fmt.Sprintf("%s %T%v", e.name, set, set), func(t *testing.T) {
				best := must(e.Minimise(t.Context(), 0, set))
				checkOptimal(t, summed{e}, e.smooth, set, best.Point, 1)
				if best.Objective != e.Value(0, best.Point) {
					t.Errorf("the objective %v is not the point's", best.Objective)
				}
				for _, caveat := range best.Caveats {
					if e.smooth || !strings.Contains(caveat, "unique") || !strings.Contains(e.name, "Rho:0 ") {
						t.Error(caveat)
					}
				}
				if again := must(e.Minimise(t.Context(), 0, set)); !slices.Equal(again.Point, best.Point) {
					t.Error("a second solve gave other bits")
				}
			})
		}
	}
}

func TestProximal(t *testing.T) {
	for _, e := range examples(t) {
		objectives := []problem.Objective{e.Objective(2)}
		if e.smooth {
			objectives = append(objectives, foreign{e.Objective(2)})
		}
		for _, f := range objectives {
			for _, set := range sets {
				t.Run(fmt.Sprintf("%s %T %T%v", e.name, f, set, set), func(t *testing.T) {
					rng := rand.New(rand.NewPCG(1, 2))
					solver, x := problem.NewProximal(f, e.Dim(), set), normal(rng, e.Dim(), 30)
					for round, quad := range []float64{1, 1e7, 0} {
						linear := normal(rng, e.Dim(), quad)
						if err := solver.Solve(round, quad, linear, x); err != nil {
							t.Errorf("quad %g: %v", quad, err)
						}
						checkOptimal(t, tilted{f, quad, linear}, e.smooth, set, x, 1/max(quad, 1))
					}
				})
			}
		}
	}
}

func TestMinimiseStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, e := range examples(t) {
		if _, err := e.Minimise(ctx, 0, problem.Everywhere{}); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: got %v", e.name, err)
		}
	}
}
