package convex

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

const (
	newtonPasses = 30  // passes that also use the functions' curvature
	maxPasses    = 300 // passes in all
)

// ErrNotFinite reports a function whose value or gradient is not a finite number.
var ErrNotFinite = errors.New("a function's value or gradient is not finite within its box")

// Solve minimises the total cost of feasible blocks that share their first
// variables, and whose boxes agree on those.
//
// G and F are replaced by their tangents at the points tried so far, as in
// Kelley, "The cutting-plane method for solving convex programs". That proves
// a lower bound, kinks or not. The first passes add the curvature of the
// Lagrangian to choose the next point, which settles a smooth program quickly.
func Solve(ctx context.Context, shared int, blocks []Block) (Solution, error) {
	if !slices.ContainsFunc(blocks, func(b Block) bool { return b.G != nil || len(b.F) > 0 }) {
		return solveQuadratic(ctx, shared, blocks)
	}
	models := make([]*model, len(blocks))
	for k, b := range blocks {
		models[k] = &model{Block: b, point: Centre(b.Lo, b.Hi), weights: make([]float64, len(b.F))}
	}
	best := Solution{Gap: math.Inf(1)}
	upper, lower := math.Inf(1), math.Inf(-1)
	for pass := range maxPasses {
		cost, size, feasible, err := cutAll(models)
		if err != nil {
			return Solution{}, err
		}
		if feasible && cost <= upper+1e-14*size || math.IsInf(upper, 1) {
			best.Points = collect(models, func(m *model) []float64 { return m.point })
			if feasible {
				upper = cost
			}
		}
		next, err := solveQuadratic(ctx, shared, collect(models, (*model).flat))
		if err != nil {
			return Solution{}, err
		}
		lower = max(lower, modelCost(models, next)-next.Gap)
		if best.Gap = max(upper-lower, 0); best.Gap <= 1e-12*size {
			break
		}
		if pass < newtonPasses {
			if next, err = solveQuadratic(ctx, shared, collect(models, (*model).curved)); err != nil {
				return Solution{}, err
			}
		}
		if !moveAll(models, next) && pass >= newtonPasses {
			break
		}
	}
	return best, nil
}

func collect[T any](models []*model, get func(*model) T) []T {
	all := make([]T, len(models))
	for k, m := range models {
		all[k] = get(m)
	}
	return all
}

// cutAll adds the tangents at the models' points. It returns the cost there,
// the scale of that cost, and whether the constraints hold.
func cutAll(models []*model) (cost, size float64, feasible bool, err error) {
	feasible = true
	for _, m := range models {
		value, scale := m.quadratic(m.point)
		cost, size = cost+value, size+scale
		if m.G != nil {
			value, scale = m.cut(m.G, ofCost)
			cost, size = cost+value, size+scale
		}
		for i, a := range m.A {
			scale = magnitude(a, m.point) + math.Abs(m.B[i])
			feasible = feasible && dot(a, m.point)-m.B[i] <= 1e-11*scale+1e-13*m.variation(a)
		}
		for i, f := range m.F {
			if value, scale = m.cut(f, i); math.IsNaN(0 * scale) {
				return 0, 0, false, ErrNotFinite
			}
			feasible = feasible && value-m.B[len(m.A)+i] <= 1e-11*scale
		}
	}
	if math.IsNaN(0 * size) {
		return 0, 0, false, ErrNotFinite
	}
	return cost, size, feasible, nil
}

// modelCost returns the cost of a solution of the flat models.
func modelCost(models []*model, s Solution) (cost float64) {
	for k, m := range models {
		n := len(m.point)
		value, _ := m.quadratic(s.Points[k][:n])
		cost += value + s.Points[k][n]
	}
	return cost
}

// moveAll takes the points and multipliers of s, and reports whether a point changed.
func moveAll(models []*model, s Solution) (moved bool) {
	for k, m := range models {
		point := s.Points[k][:len(m.point)]
		moved = moved || !slices.Equal(point, m.point)
		m.point = point
		clear(m.weights)
		for i, t := range m.tangents {
			if t.source != ofCost {
				m.weights[t.source] += s.duals[k][len(m.A)+i]
			}
		}
	}
	return moved
}

// ofCost is the source of a tangent of G; that of F[i] is i.
const ofCost = -1

// tangent is slopeᵀv + offset, which lies nowhere above its source.
type tangent struct {
	source int
	slope  []float64
	offset float64
}

// model is a block with what is known of its functions.
type model struct {
	Block
	point    []float64
	tangents []tangent
	weights  []float64 // the multipliers of F
}

// variation returns by how much aᵀv varies over the box.
func (m *model) variation(a []float64) float64 {
	least, greatest := Extremes(a, m.Lo, m.Hi)
	return greatest - least
}

// quadratic returns the cost without G, and its scale.
func (m *model) quadratic(v []float64) (value, scale float64) {
	n := len(v)
	for i, x := range v {
		value += x * dot(m.Hessian[i*n:(i+1)*n], v) / 2
	}
	return value + dot(m.Linear, v), value + magnitude(m.Linear, v) + m.variation(m.Linear)/100
}

// cut adds the tangent of f at the point, and returns its value and scale.
func (m *model) cut(f Function, source int) (value, scale float64) {
	slope := make([]float64, len(m.point))
	value = f(m.point, slope)
	m.tangents = append(m.tangents, tangent{source, slope, value - dot(slope, m.point)})
	first := slices.IndexFunc(m.tangents, func(t tangent) bool { return t.source == source })
	return value, math.Abs(value) + magnitude(slope, m.point) + m.variation(m.tangents[first].slope)/100
}

// flat returns the block with tangents for functions. A last variable, which
// must stay above the tangents of G, stands for G.
func (m *model) flat() Block {
	n := len(m.point)
	extend := func(v []float64, last float64) []float64 { return append(v[:n:n], last) }
	b := Block{Hessian: make([]float64, (n+1)*(n+1)), Linear: extend(m.Linear, 1), B: slices.Clone(m.B[:len(m.A)])}
	for i := range n {
		copy(b.Hessian[i*(n+1):], m.Hessian[i*n:(i+1)*n])
	}
	for _, a := range m.A {
		b.A = append(b.A, extend(a, 0))
	}
	floor, ceiling := math.Inf(-1), math.Inf(-1)
	for _, t := range m.tangents {
		if t.source != ofCost {
			b.A, b.B = append(b.A, extend(t.slope, 0)), append(b.B, m.B[len(m.A)+t.source]-t.offset)
			continue
		}
		b.A, b.B = append(b.A, extend(t.slope, -1)), append(b.B, -t.offset)
		least, greatest := Extremes(t.slope, m.Lo, m.Hi)
		floor, ceiling = max(floor, least+t.offset), max(ceiling, greatest+t.offset)
	}
	if m.G == nil {
		floor, ceiling = 0, 0
	}
	room := (ceiling - floor) / 8
	b.Lo, b.Hi = extend(m.Lo, floor-room), extend(m.Hi, ceiling+room)
	return b
}

// curved returns the flat block plus the curvature of the Lagrangian about the point.
func (m *model) curved() Block {
	b, n := m.flat(), len(m.point)
	var eigen mat.EigenSym
	if curvature := m.curvature(); math.IsNaN(0*mat.Sum(curvature)) || !eigen.Factorize(curvature, true) {
		return b
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	for e, value := range eigen.Values(nil) {
		axis := mat.Col(nil, e, &vectors)
		for j := range axis {
			if width := m.Hi[j] - m.Lo[j]; width > 0 {
				axis[j] *= math.Sqrt(max(value, 0)) / width
			}
		}
		height := dot(axis, m.point)
		for i, along := range axis {
			b.Linear[i] -= along * height
			for j := range axis {
				b.Hessian[i*(n+1)+j] += along * axis[j]
			}
		}
	}
	return b
}

// curvature estimates the Hessian of G + weightsᵀF, in box widths, from
// differences of gradients within the box.
func (m *model) curvature() *mat.SymDense {
	const step = 0x1p-24
	n := len(m.point)
	sum, base := mat.NewSymDense(n, nil), m.gradient(m.point)
	for j, x := range m.point {
		v, share := slices.Clone(m.point), math.Copysign(step, m.Lo[j]+m.Hi[j]-2*x)
		v[j] += share * (m.Hi[j] - m.Lo[j])
		for i, slope := range m.gradient(v) {
			entry := (slope - base[i]) * (m.Hi[i] - m.Lo[i]) / share
			if i != j {
				entry /= 2
			}
			sum.SetSym(i, j, sum.At(i, j)+entry)
		}
	}
	return sum
}

// gradient returns that of G + weightsᵀF.
func (m *model) gradient(v []float64) []float64 {
	sum, g := make([]float64, len(v)), make([]float64, len(v))
	if m.G != nil {
		m.G(v, sum)
	}
	for i, f := range m.F {
		f(v, g)
		for j := range g {
			sum[j] += m.weights[i] * g[j]
		}
	}
	return sum
}
