package problem

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sotto/sotto/internal/convex"
)

// Local is all that one agent knows of a [Program], with the working space to
// minimise over it. Use each from one goroutine at a time. Its methods take
// v = (x, p) in the user's coordinates, and allocate nothing unless they say so.
type Local struct {
	agent *programAgent
	// Divided by V, the agent minimises g + tiltᵀv + multipliersᵀF.
	tilt, multipliers []float64
	minimise          func(v []float64)
}

// Local returns a new view of agent k's part.
func (p *Program) Local(k int) *Local {
	a := p.agents[k]
	l := &Local{agent: a, tilt: make([]float64, len(a.Lo)), multipliers: make([]float64, len(a.F))}
	switch {
	case a.G != nil || len(a.F) > 0:
		l.minimise = l.general()
	case len(a.Matrix) > 0:
		l.minimise = l.quadratic()
	default:
		l.minimise = l.separable
	}
	return l
}

// Size returns the length of v.
func (l *Local) Size() int { return len(l.agent.Lo) }

// Bounds returns a new copy of b_k, shifted to be positive.
func (l *Local) Bounds() []float64 {
	b := slices.Clone(l.agent.B)
	floats.Add(b, l.agent.lifts)
	return b
}

// Constraints writes f_k(v) to f, shifted like the bounds.
func (l *Local) Constraints(v, f []float64) {
	for i, lift := range l.agent.lifts {
		f[i] = l.agent.constraint(i, v) + lift
	}
}

// Violation returns the largest entry of f_k(v) − b_k, or 0 if none is positive.
func (l *Local) Violation(v []float64) float64 {
	var worst float64
	for i, bound := range l.agent.B {
		worst = max(worst, l.agent.constraint(i, v)-bound)
	}
	return worst
}

// Cost returns g_k(v).
func (l *Local) Cost(v []float64) float64 { return l.agent.cost(v) }

// CostGradient writes a subgradient of g_k at v to g, which is as long as v.
func (l *Local) CostGradient(v, g []float64) { l.agent.costGradient(v, g) }

// Minimise is the step of Neely's section III: it moves v to the point of the
// box that minimises weight·g_k + 2·uᵀf_k − 2·priceᵀx, where weight is the
// paper's V > 0 and u ≥ 0. The search starts from v, and a variable on which
// nothing depends keeps its value, or the nearest in the box.
func (l *Local) Minimise(weight float64, u, price, v []float64) {
	rate := 2 / weight
	clear(l.tilt)
	for j, h := range price {
		l.tilt[j] = -rate * h
	}
	for i, row := range l.agent.A {
		floats.AddScaled(l.tilt, rate*u[i], row)
	}
	floats.ScaleTo(l.multipliers, rate, u[len(l.agent.A):])
	l.minimise(v)
}

func (l *Local) separable(v []float64) {
	a := l.agent
	for j, w := range a.Weight {
		switch slope := a.Linear[j] + l.tilt[j]; {
		case w > 0:
			v[j] = a.Target[j] - slope/(2*w)
		case slope > 0:
			v[j] = a.Lo[j]
		case slope < 0:
			v[j] = a.Hi[j]
		}
		v[j] = min(max(v[j], a.Lo[j]), a.Hi[j])
	}
}

func (l *Local) quadratic() func(v []float64) {
	solver := convex.NewBoxQuadratic(l.agent.Lo, l.agent.Hi)
	h, c := l.agent.expanded()
	return func(v []float64) {
		floats.Add(l.tilt, c)
		solver.Minimise(h, l.tilt, v)
	}
}

func (l *Local) general() func(v []float64) {
	a := l.agent
	solver, slope := convex.NewBoxSearch(a.Lo, a.Hi), make([]float64, len(a.Lo))
	objective := func(v, g []float64) float64 {
		a.costGradient(v, g)
		floats.Add(g, l.tilt)
		value := a.cost(v) + floats.Dot(l.tilt, v)
		for i, f := range a.F {
			f.Gradient(0, v, slope)
			floats.AddScaled(g, l.multipliers[i], slope)
			value += l.multipliers[i] * f.Value(0, v)
		}
		return value
	}
	return func(v []float64) { solver.Minimise(objective, v) }
}
