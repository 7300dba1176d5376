package linear

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Envelope is the augmented Lagrangian of a risk with a kinked loss. Such a loss
// is the largest u·(z − y) over the slopes u between its two sides. Charging
// (u − multiplier)²/2σ for the choice rounds off the kink, and leaves the slope
// multiplier + σ(z − y), cut off at the sides.
type Envelope struct {
	risk        *Risk
	multipliers []float64
	unit, sigma float64
	outerCost   float64 // of the rows that were on the curve at the last gradient
}

// NewEnvelope returns the envelope of a risk, with every multiplier at 0.
func NewEnvelope(risk *Risk) *Envelope {
	e := &Envelope{risk: risk, multipliers: make([]float64, len(risk.Labels)), unit: 1}
	if total := floats.Norm(risk.Labels, 1); total > 0 {
		e.unit = float64(len(risk.Labels)) / total
	}
	return e
}

// Sharpen sets σ, in units of one over the mean size of a label.
func (e *Envelope) Sharpen(sharpness float64) { e.sigma = sharpness * e.unit }

// slope returns row r's slope at the prediction z, and whether it is on the curve.
func (e *Envelope) slope(r int, z float64) (u float64, curved bool) {
	y := e.risk.Labels[r]
	before, after := e.risk.Loss.sides(y)
	u = e.multipliers[r] + e.sigma*(z-y)
	cut := min(max(u, before), after)
	return cut, cut == u
}

// Gradient writes the gradient at x to g.
func (e *Envelope) Gradient(x, g []float64) {
	clear(g)
	e.outerCost = 0
	f := e.risk
	var buffer [batch]float64
	for first := 0; first < len(f.Labels); first += batch {
		z := buffer[:min(batch, len(f.Labels)-first)]
		f.times(z, first, x)
		for r := range z {
			u, curved := e.slope(first+r, z[r])
			if z[r] = u * f.Weights[first+r]; curved {
				e.outerCost += f.outerCost(first + r)
			}
		}
		f.combine(g, first, z)
	}
}

// AddHessian adds the lower triangle of the Hessian at x to h.
func (e *Envelope) AddHessian(x, h []float64) {
	for r, z := range e.risk.Predictions(x) {
		if _, curved := e.slope(r, z); curved {
			e.risk.addOuter(h, r, e.sigma*e.risk.Weights[r])
		}
	}
}

// AddDiagonal adds the Hessian's diagonal at x to d.
func (e *Envelope) AddDiagonal(x, d []float64) {
	for r, z := range e.risk.Predictions(x) {
		if _, curved := e.slope(r, z); curved {
			e.risk.addSquares(d, r, e.sigma*e.risk.Weights[r])
		}
	}
}

// Costs estimates the multiply-adds in a gradient and in a Hessian.
func (e *Envelope) Costs() (gradient, hessian float64) {
	gradient, _ = e.risk.Costs()
	return gradient, gradient/2 + e.outerCost
}

// Recentre moves the multipliers to the slopes at x.
func (e *Envelope) Recentre(x []float64) {
	for r, z := range e.risk.Predictions(x) {
		e.multipliers[r], _ = e.slope(r, z)
	}
}

// Minorant writes to g the slope of Σ weight·multiplier·(z − y), which is
// nowhere above the risk, and returns how far below it is at x.
func (e *Envelope) Minorant(x, g []float64) (slack float64) {
	clear(g)
	f := e.risk
	for r, z := range f.Predictions(x) {
		u, y := e.multipliers[r], f.Labels[r]
		slack += f.Weights[r] * math.Abs(f.Loss.value(z, y)-u*(z-y))
		f.combine(g, r, []float64{f.Weights[r] * u})
	}
	return slack
}
