package solve

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// The direct methods and the iterative one must meet the optimality conditions
// on quadratics of every rank.
func TestRandomQuadratics(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	draw := func(n int) []float64 {
		x := make([]float64, n)
		for k := range x {
			x[k] = rng.NormFloat64()
		}
		return x
	}
	for trial := range 150 {
		n := 1 + rng.IntN(24)
		q := Quadratic{H: make([]float64, n*n), B: draw(n)}
		for range rng.IntN(n + 3) {
			a := draw(n)
			for k, v := range a {
				floats.AddScaled(q.H[k*n:][:n], v, a)
			}
		}
		box := Box{Lo: draw(n), Hi: make([]float64, n)}
		for k := range n {
			box.Hi[k] = box.Lo[k] + float64(rng.IntN(5))
		}
		for _, set := range []Set{box, Ball{Radius: 3 * rng.Float64()}} {
			direct, err := q.Minimise(t.Context(), set)
			if err != nil || direct.Short {
				t.Fatalf("trial %d, %T: %v, %v", trial, set, direct, err)
			}
			moved := make([]float64, n)
			q.Gradient(direct.Point, moved)
			floats.SubTo(moved, direct.Point, moved)
			if set.Project(moved); !floats.EqualApprox(moved, direct.Point, 1e-11) {
				t.Errorf("trial %d, %T: a projected step leads from %v to %v", trial, set, direct.Point, moved)
			}
			for _, dense := range []int{0, n} {
				x := slices.Repeat([]float64{5}, n)
				report, err := New(q, n, Options{Set: set, Dense: dense, Budget: 10_000}).Solve(t.Context(), 0, nil, x)
				if excess := q.Value(x) - q.Value(direct.Point); err != nil || report.Gap > Close || excess > report.Gap+1e-11 {
					t.Errorf("trial %d, %T, dense %d: the value is %g too high: %+v, %v", trial, set, dense, excess, report, err)
				}
			}
		}
	}
}
