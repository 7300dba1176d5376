// Package linear evaluates the losses of a linear model on sparse rows, with
// the derivatives that protocols and solvers ask for.
package linear

import "math"

// Loss compares a prediction z = aᵀx with a label y.
type Loss int

// The losses. Logistic and Hinge need labels of −1 and +1.
const (
	Logistic Loss = iota // log(1 + e^(−yz))
	Squared              // ½(z − y)²
	Absolute             // |z − y|
	Hinge                // max(0, 1 − yz)
)

// Kinked reports whether the loss has a kink, which is at z = y.
func (l Loss) Kinked() bool { return l == Absolute || l == Hinge }

// sides returns a kinked loss's slopes before and after the kink.
func (l Loss) sides(y float64) (before, after float64) {
	if l == Hinge {
		return (-1 - y) / 2, (1 - y) / 2
	}
	return -1, 1
}

func (l Loss) value(z, y float64) float64 {
	switch l {
	case Logistic:
		return max(-y*z, 0) + math.Log1p(math.Exp(-math.Abs(z)))
	case Squared:
		return (z - y) * (z - y) / 2
	case Absolute:
		return math.Abs(z - y)
	}
	return max(0, 1-y*z)
}

// slopes replaces each prediction with the loss's slope there: 0 at a kink.
func (l Loss) slopes(z, labels []float64) {
	z = z[:len(labels)]
	switch l {
	case Logistic:
		for r, y := range labels {
			z[r] = -y / (1 + math.Exp(y*z[r]))
		}
	case Squared:
		for r, y := range labels {
			z[r] -= y
		}
	default:
		for r, y := range labels {
			before, after := l.sides(y)
			if z[r] -= y; z[r] < 0 {
				z[r] = before
			} else if z[r] > 0 {
				z[r] = after
			}
		}
	}
}

// curvature returns the second derivative at z, away from any kink.
func (l Loss) curvature(z float64) float64 {
	switch l {
	case Logistic:
		e := math.Exp(-math.Abs(z))
		return e / ((1 + e) * (1 + e))
	case Squared:
		return 1
	}
	return 0
}
