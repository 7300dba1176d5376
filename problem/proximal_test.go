package problem_test

import (
	"math"
	"testing"

	"github.com/sotto/sotto/problem"
)

// The minimiser of ½‖x − m‖² + ρ‖x‖₁ + (q/2)‖x‖² is m, moved by ρ towards 0, over 1 + q.
func TestProximalFindsTheZerosOfASparseSignal(t *testing.T) {
	const dim, rho, quad = 8, 0.5, 2
	f := must(problem.NewSparseSignal(3, problem.SparseSignal{Dim: new(dim), Rho: new(rho)}, 1)).Objective(1)
	solver, x, zeros := problem.NewProximal(f, dim, problem.Everywhere{}), make([]float64, dim), 0
	for round := range 5 {
		origin, slope := make([]float64, dim), make([]float64, dim)
		f.Gradient(round, origin, slope)
		if err := solver.Solve(round, quad, origin, x); err != nil {
			t.Fatal(err)
		}
		for k, g := range slope {
			want := math.Copysign(max(math.Abs(g)-rho, 0), -g) / (1 + quad)
			if math.Abs(x[k]-want) > 1e-9 {
				t.Errorf("round %d: x[%d] = %v, want %v", round, k, x[k], want)
			}
			if want == 0 {
				zeros++
			}
		}
	}
	if zeros == 0 {
		t.Error("no minimiser lay at a kink")
	}
}
