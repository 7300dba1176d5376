package linear

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// randomRisk has an empty row, and others with the given share of entries.
func randomRisk(rng *rand.Rand, dim int, share float64, loss Loss) *Risk {
	f := &Risk{Matrix: Matrix{Dim: dim, Start: []int{0}}, Loss: loss}
	for r := range 50 {
		for c := range dim {
			if r != 9 && rng.Float64() < share {
				f.Index, f.Matrix.Value = append(f.Index, int32(c)), append(f.Matrix.Value, rng.NormFloat64()/2)
			}
		}
		f.Start, f.Weights = append(f.Start, len(f.Index)), append(f.Weights, rng.Float64())
		f.Labels = append(f.Labels, math.Copysign(1, rng.NormFloat64()))
	}
	return f
}

func randomPoint(rng *rand.Rand, dim int) []float64 {
	x := make([]float64, dim)
	for k := range x {
		x[k] = rng.NormFloat64()
	}
	return x
}

func TestAccelerationChangesOnlyRounding(t *testing.T) {
	if !vectorised {
		t.Skip("this build has no vector instructions")
	}
	rng := rand.New(rand.NewPCG(1, 2))
	for dim := 4; dim < 40; dim++ {
		for _, loss := range []Loss{Logistic, Hinge} {
			f, x := randomRisk(rng, dim, 0.85, loss), randomPoint(rng, dim)
			plain := f.Part(5, 42)
			if f.Accelerate(); f.quads.start == nil {
				t.Fatalf("%d nearly full columns were not accelerated", dim)
			}
			quick, got, want := f.Part(5, 42), make([]float64, dim+1), make([]float64, dim+1)
			quick.Gradient(x, got[:dim])
			plain.Gradient(x, want[:dim])
			if !floats.EqualApprox(got, want, 1e-13) {
				t.Errorf("%d columns: got %v, want %v", dim, got, want)
			}
		}
	}
}

func TestHessiansMatchDifferencesOfGradients(t *testing.T) {
	const dim, step = 7, 1e-7
	rng := rand.New(rand.NewPCG(1, 2))
	for _, loss := range []Loss{Logistic, Squared, Absolute, Hinge} {
		risk, x := randomRisk(rng, dim, 0.6, loss), randomPoint(rng, dim)
		var f interface {
			Gradient(x, g []float64)
			AddHessian(x, h []float64)
			AddDiagonal(x, d []float64)
		} = risk
		if loss.Kinked() {
			e := NewEnvelope(risk)
			e.Sharpen(0.7)
			e.Recentre(randomPoint(rng, dim))
			f = e
		}
		h, d, before, after := make([]float64, dim*dim), make([]float64, dim), make([]float64, dim), make([]float64, dim)
		f.AddHessian(x, h)
		f.AddDiagonal(x, d)
		f.Gradient(x, before)
		for k := range dim {
			moved := slices.Clone(x)
			moved[k] += step
			f.Gradient(moved, after)
			floats.Sub(after, before)
			floats.Scale(1/step, after)
			if !floats.EqualApprox(h[k*dim:][:k+1], after[:k+1], 1e-6) || math.Abs(d[k]-after[k]) > 1e-6 {
				t.Errorf("loss %d, row %d: got %v with the diagonal %v, want %v", loss, k, h[k*dim:][:k+1], d[k], after)
			}
		}
	}
}

func TestLogisticDoesNotOverflow(t *testing.T) {
	z := []float64{1e4, 1e4}
	Logistic.slopes(z, []float64{1, -1})
	if got := []float64{z[0], z[1], Logistic.value(1e4, 1), Logistic.value(1e4, -1), Logistic.curvature(-1e4)}; !slices.Equal(got, []float64{0, 1, 0, 1e4, 0}) {
		t.Errorf("got %v", got)
	}
}
