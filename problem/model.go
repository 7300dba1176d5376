package problem

import (
	"fmt"
	"math"

	"github.com/sotto/sotto/internal/linear"
)

// Loss compares the prediction z = aᵀx for a row a with its label y. At a kink
// its slope is taken as 0.
type Loss int

// The losses.
const (
	Logistic      = Loss(linear.Logistic) // log(1 + e^(−yz))
	LeastSquares  = Loss(linear.Squared)  // ½(z − y)²
	LeastAbsolute = Loss(linear.Absolute) // |z − y|
	Hinge         = Loss(linear.Hinge)    // max(0, 1 − yz)
)

var lossNames = map[Loss]string{Logistic: "logistic", LeastSquares: "least-squares", LeastAbsolute: "least-absolute", Hinge: "hinge"}

// String returns the loss's name in a scenario.
func (l Loss) String() string {
	if name, ok := lossNames[l]; ok {
		return name
	}
	return fmt.Sprintf("Loss(%d)", int(l))
}

// Classifies reports whether the loss needs labels of −1 and +1.
func (l Loss) Classifies() bool { return l == Logistic || l == Hinge }

// Model gives each of n agents, with B_i rows, the objective
//
//	f_i(x) = (C/B_i)·Σ Loss + (Rho/n)·½‖x‖² + (L1/n)·‖x‖₁.
type Model struct {
	Loss       Loss
	C, Rho, L1 float64
}

func (m Model) check(labels []float64) error {
	if _, ok := lossNames[m.Loss]; !ok {
		return fmt.Errorf("%v is not a loss", m.Loss)
	}
	switch {
	case !(m.C > 0) || math.IsInf(m.C, 0):
		return fmt.Errorf("c is %g: it must be positive and finite", m.C)
	case !(m.Rho >= 0) || math.IsInf(m.Rho, 0):
		return fmt.Errorf("rho is %g: it must be finite and at least 0", m.Rho)
	case !(m.L1 >= 0) || math.IsInf(m.L1, 0):
		return fmt.Errorf("l1 is %g: it must be finite and at least 0", m.L1)
	}
	for r, y := range labels {
		if m.Loss.Classifies() && math.Abs(y) != 1 {
			return fmt.Errorf("row %d has the label %g, but the %v loss needs -1 or 1", r, y, m.Loss)
		}
	}
	return nil
}
