package solve

import (
	"gonum.org/v1/gonum/floats"

	"github.com/sotto/sotto/internal/kernel"
)

// memory is the most steps from which a metric learns.
const memory = 12

// metric approximates the inverse Hessian: that of an earlier point, or of its
// diagonal, corrected by the steps since.
type metric struct {
	diagonal []float64
	factor   []float64 // nil until there is one
	scale    float64   // of the inverse diagonal

	pairs []pair // the oldest first; those beyond its length are spare
}

// pair is a step s and the change y that it made to the gradient.
type pair struct {
	s, y      []float64
	sy, alpha float64
}

func newMetric(dim int) metric {
	pairs := make([]pair, min(memory, dim+1))
	slab := make([]float64, 2*dim*len(pairs))
	for k := range pairs {
		pairs[k] = pair{s: slab[2*k*dim:][:dim], y: slab[(2*k+1)*dim:][:dim]}
	}
	return metric{diagonal: make([]float64, dim), pairs: pairs[:0], scale: 1}
}

func (m *metric) forget() { m.pairs, m.scale = m.pairs[:0], 1 }

// learn records the step from x, with gradient g, to nextX, with nextG.
func (m *metric) learn(x, g, nextX, nextG []float64) {
	if len(m.pairs) == cap(m.pairs) {
		oldest := m.pairs[0]
		last := copy(m.pairs, m.pairs[1:])
		m.pairs[last] = oldest
		m.pairs = m.pairs[:last]
	}
	grown := m.pairs[:len(m.pairs)+1]
	p := &grown[len(m.pairs)]
	floats.SubTo(p.s, nextX, x)
	floats.SubTo(p.y, nextG, g)
	if p.sy = kernel.Dot(p.s, p.y); !(p.sy > 1e-12*norm(p.s)*norm(p.y)) {
		return
	}
	m.pairs = grown
	if m.factor == nil {
		yy := 0.0
		for k, v := range p.y {
			yy += v * v / m.diagonal[k]
		}
		m.scale = p.sy / yy
	}
}

// direction writes the quasi-Newton step for the gradient g, by the two-loop recursion.
func (m *metric) direction(d, g []float64) {
	floats.ScaleTo(d, -1, g)
	for k := len(m.pairs) - 1; k >= 0; k-- {
		p := &m.pairs[k]
		p.alpha = kernel.Dot(p.s, d) / p.sy
		kernel.Axpy(d, -p.alpha, p.y)
	}
	if m.factor != nil {
		substitute(m.factor, d)
	} else {
		floats.Div(d, m.diagonal)
		floats.Scale(m.scale, d)
	}
	for _, p := range m.pairs {
		kernel.Axpy(d, p.alpha-kernel.Dot(p.y, d)/p.sy, p.s)
	}
}
