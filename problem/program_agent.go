package problem

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sotto/sotto/internal/convex"
)

// programLimit is the largest number that a program may hold. Products of
// several of them must stay finite.
const programLimit = 1e30

// programAgent is a checked copy of a [ProgramAgent], in which Weight, Target
// and Linear are filled in. It does not change.
type programAgent struct {
	ProgramAgent
	floors []float64 // the least value of each constraint over the box
	lifts  []float64 // what footnote 1 adds to both sides of each constraint
}

func newProgramAgent(dim int, spec ProgramAgent) (*programAgent, error) {
	if err := spec.check(dim); err != nil {
		return nil, err
	}
	a := &programAgent{ProgramAgent: spec}
	for _, field := range []*[]float64{&a.Weight, &a.Target, &a.Linear, &a.Lo, &a.Hi} {
		filled := make([]float64, len(spec.Lo))
		copy(filled, *field)
		*field = filled
	}
	for _, field := range []*[][]float64{&a.Matrix, &a.A} {
		*field = slices.Clone(*field)
		for i, row := range *field {
			(*field)[i] = slices.Clone(row)
		}
	}
	a.B, a.F = slices.Clone(a.B), slices.Clone(a.F)

	if a.G != nil && math.IsNaN(0*a.floor(withGradient(a.G))) {
		return nil, errors.New("the value or gradient of G is not finite within the box: narrow lo and hi")
	}
	for i, bound := range a.B {
		var floor float64
		if i < len(a.A) {
			floor, _ = convex.Extremes(a.A[i], a.Lo, a.Hi)
		} else if floor = a.floor(withGradient(a.F[i-len(a.A)])); math.IsNaN(0 * floor) {
			return nil, fmt.Errorf("the value or gradient of %s is not finite within the box: narrow lo and hi", a.constraintName(i))
		}
		lift := 0.0
		if floor < -1e-12*math.Abs(bound) || floor < 0 && i < len(a.A) { // the floor of an F is a little low
			lift = -floor
		}
		if bound+lift <= 0 {
			lift = 1 - bound
		}
		a.floors, a.lifts = append(a.floors, floor), append(a.lifts, lift)
	}
	return a, nil
}

func (a *ProgramAgent) check(dim int) error {
	n := len(a.Lo)
	switch {
	case n == 0 || len(a.Hi) == 0:
		return errors.New("lo and hi are required: the method needs a bounded box around every variable")
	case n < dim:
		return fmt.Errorf("lo has %d entries, but dim is %d: list the public variables, then the private ones", n, dim)
	case len(a.Target) > 0 && len(a.Weight) == 0:
		return errors.New("target has no effect without weight: give both")
	case len(a.Matrix) > 0 && len(a.Matrix) != n:
		return fmt.Errorf("matrix has %d rows, but lo has %d entries: give one for each variable", len(a.Matrix), n)
	case len(a.B) != len(a.A)+len(a.F):
		return fmt.Errorf("b has %d entries, but there are %d constraints: give one for each row of a", len(a.B), len(a.A)+len(a.F))
	case slices.Contains(a.F, nil):
		return fmt.Errorf("constraint F[%d] is nil: give a function", slices.Index(a.F, nil))
	}
	if err := a.checkEntries(); err != nil {
		return err
	}
	for j := range n {
		if a.Lo[j] > a.Hi[j] {
			return fmt.Errorf("lo[%d] = %g is above hi[%d] = %g: the box is empty", j, a.Lo[j], j, a.Hi[j])
		}
		if len(a.Weight) > 0 && a.Weight[j] < 0 {
			return fmt.Errorf("weight[%d] is %g: a convex cost needs weights of at least 0", j, a.Weight[j])
		}
	}
	if len(a.Matrix) > 0 && !convexForm(a.Matrix) {
		return errors.New("matrix is not positive semi-definite, so the cost is not convex")
	}
	return nil
}

// checkEntries checks the length and the numbers of every vector.
func (a *ProgramAgent) checkEntries() (err error) {
	check := func(name string, v []float64, n int) {
		bad := slices.IndexFunc(v, func(x float64) bool { return !(math.Abs(x) <= programLimit) })
		switch {
		case err != nil:
		case len(v) != n:
			err = fmt.Errorf("%s has %d entries, but lo has %d: give one for each variable, public and private", name, len(v), n)
		case bad >= 0:
			err = fmt.Errorf("%s[%d] is %g: it must be a finite number within ±%g", name, bad, v[bad], programLimit)
		}
	}
	n := len(a.Lo)
	check("lo", a.Lo, n)
	check("hi", a.Hi, n)
	check("b", a.B, len(a.B))
	for i, v := range [][]float64{a.Weight, a.Target, a.Linear} {
		if len(v) > 0 {
			check([]string{"weight", "target", "linear"}[i], v, n)
		}
	}
	for i, row := range a.Matrix {
		check(fmt.Sprintf("matrix[%d]", i), row, n)
	}
	for i, row := range a.A {
		check(fmt.Sprintf("a[%d]", i), row, n)
	}
	return err
}

// convexForm reports whether vᵀ·m·v is never negative, up to rounding, in a
// way that does not depend on the units of v.
func convexForm(m [][]float64) bool {
	scaled := mat.NewSymDense(len(m), nil)
	for i := range m {
		for j := range i + 1 {
			if entry := (m[i][j] + m[j][i]) / 2; entry != 0 {
				if m[i][i] <= 0 || m[j][j] <= 0 {
					return false
				}
				scaled.SetSym(i, j, entry/(math.Sqrt(m[i][i])*math.Sqrt(m[j][j])))
			}
		}
		scaled.SetSym(i, i, 1+1e-10)
	}
	return new(mat.Cholesky).Factorize(scaled)
}

func withGradient(f Objective) convex.Function {
	return func(v, g []float64) float64 {
		f.Gradient(0, v, g)
		return f.Value(0, v)
	}
}

// floor returns a tight lower bound on f over the box.
func (a *programAgent) floor(f convex.Function) float64 {
	return convex.NewBoxSearch(a.Lo, a.Hi).Minimise(f, convex.Centre(a.Lo, a.Hi))
}

func (a *programAgent) constraintName(i int) string {
	if i < len(a.A) {
		return fmt.Sprintf("a[%d]", i)
	}
	return fmt.Sprintf("F[%d]", i-len(a.A))
}

// constraint returns the left side of constraint i, unshifted.
func (a *programAgent) constraint(i int, v []float64) float64 {
	if i < len(a.A) {
		return floats.Dot(a.A[i], v)
	}
	return a.F[i-len(a.A)].Value(0, v)
}

// constraintSlope returns a gradient of constraint i, which must not be changed.
func (a *programAgent) constraintSlope(i int, v []float64) []float64 {
	if i < len(a.A) {
		return a.A[i]
	}
	g := make([]float64, len(v))
	a.F[i-len(a.A)].Gradient(0, v, g)
	return g
}

func (a *programAgent) cost(v []float64) float64 {
	var sum float64
	for j, w := range a.Weight {
		miss := v[j] - a.Target[j]
		sum += w*miss*miss + a.Linear[j]*v[j]
	}
	for i, row := range a.Matrix {
		sum += v[i] * floats.Dot(row, v)
	}
	if a.G != nil {
		sum += a.G.Value(0, v)
	}
	return sum
}

func (a *programAgent) costGradient(v, g []float64) {
	clear(g)
	if a.G != nil {
		a.G.Gradient(0, v, g)
	}
	for j, w := range a.Weight {
		g[j] += 2*w*(v[j]-a.Target[j]) + a.Linear[j]
	}
	for i, row := range a.Matrix {
		g[i] += floats.Dot(row, v)
		floats.AddScaled(g, v[i], row)
	}
}

// expanded writes the cost without G as ½·vᵀHv + cᵀv plus a constant.
func (a *programAgent) expanded() (h, c []float64) {
	n := len(a.Lo)
	h, c = make([]float64, n*n), make([]float64, n)
	for i, row := range a.Matrix {
		for j, entry := range row {
			h[i*n+j] = entry + a.Matrix[j][i]
		}
	}
	for j, w := range a.Weight {
		h[j*n+j] += 2 * w
		c[j] = a.Linear[j] - 2*w*a.Target[j]
	}
	return h, c
}
