package problem

import (
	"fmt"
	"math"
	"slices"

	"github.com/sotto/sotto/internal/solve"
)

// Box is the set of points whose every coordinate lies between Lo and Hi.
// Either end may be infinite.
type Box struct{ Lo, Hi float64 }

// Project implements [Set].
func (b Box) Project(x []float64) {
	for k, v := range x {
		if v < b.Lo {
			x[k] = b.Lo
		} else if v > b.Hi {
			x[k] = b.Hi
		}
	}
}

// Ball is the set of points within Radius of the origin, in the 2-norm.
type Ball struct{ Radius float64 }

// Project implements [Set].
func (b Ball) Project(x []float64) { solve.Ball(b).Project(x) }

// solverSet describes a set in the solvers' terms, which lets them use its
// shape. It refuses a box or a ball that holds no point.
func solverSet(set Set, dim int) (solve.Set, error) {
	switch s := set.(type) {
	case nil, Everywhere:
		return nil, nil
	case Box:
		if !(s.Lo <= s.Hi) || math.IsInf(s.Lo, 1) || math.IsInf(s.Hi, -1) {
			return nil, fmt.Errorf("the box from %g to %g is empty: lo must be at most hi", s.Lo, s.Hi)
		}
		return solve.Box{Lo: slices.Repeat([]float64{s.Lo}, dim), Hi: slices.Repeat([]float64{s.Hi}, dim)}, nil
	case Ball:
		if !(s.Radius >= 0) {
			return nil, fmt.Errorf("the ball of radius %g is empty: the radius must be at least 0", s.Radius)
		}
		if math.IsInf(s.Radius, 1) {
			return nil, nil
		}
		return solve.Ball(s), nil
	}
	return set, nil
}
