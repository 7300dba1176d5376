package solve

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sotto/sotto/internal/kernel"
)

// sum is what the inner loop minimises: f + (quad/2)‖x‖² + linearᵀx + penalties.
type sum struct {
	f         Curved
	quad      float64
	linear    []float64 // nil for none
	penalties []*penalty

	// The last gradient of f is kept, since the next solve starts where it was taken.
	known     bool
	at, slope []float64
	gradients int
}

func (s *sum) gradient(x, g []float64) {
	if !s.known || !slices.Equal(x, s.at) {
		s.f.Gradient(x, s.slope)
		copy(s.at, x)
		s.known = true
	}
	s.gradients++
	copy(g, s.slope)
	s.addTerms(x, g)
	for _, p := range s.penalties {
		p.addGradient(x, g)
	}
}

// addTerms adds the gradient of the ridge and the linear term.
func (s *sum) addTerms(x, g []float64) {
	kernel.Axpy(g, s.quad, x)
	if s.linear != nil {
		kernel.Axpy(g, 1, s.linear)
	}
}

// diagonal writes the Hessian's diagonal, with ridge in place of quad.
func (s *sum) diagonal(x, d []float64, ridge float64) {
	clear(d)
	s.f.AddDiagonal(x, d)
	for _, p := range s.penalties {
		p.addDiagonal(x, d, 1)
	}
	floats.AddConst(ridge, d)
}

// hessian writes the Hessian's lower triangle, with ridge in place of quad.
func (s *sum) hessian(x, h []float64, ridge float64) {
	clear(h)
	s.f.AddHessian(x, h)
	for _, p := range s.penalties {
		p.addHessian(x, h)
	}
	for k := range x {
		h[k*len(x)+k] += ridge
	}
}

// hessianCost returns the price of a factorised Hessian, in gradients.
func (s *sum) hessianCost() float64 {
	n := float64(len(s.at))
	gradient, hessian := s.f.Costs()
	// The factorisation's n³/6 multiply-adds are dense, so about thrice as quick.
	return (hessian + n*n*n/18) / (gradient + 10*n)
}
