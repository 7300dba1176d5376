package solve

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sotto/sotto/internal/kernel"
)

// Set is a closed convex set that holds a point. Nil stands for the whole
// space. The solvers use the shape of a [Box] or a [Ball], and reach any other
// set through its projection alone.
type Set interface {
	// Project moves x to the nearest point of the set.
	Project(x []float64)
}

// Box holds the points with Lo[k] ≤ x[k] ≤ Hi[k]. A bound may be infinite.
type Box struct{ Lo, Hi []float64 }

// Project implements [Set].
func (b Box) Project(x []float64) {
	for k, v := range x {
		x[k] = b.clamp(k, v)
	}
}

func (b Box) clamp(k int, v float64) float64 { return min(max(v, b.Lo[k]), b.Hi[k]) }

// Ball holds the points within a finite Radius of the origin.
type Ball struct{ Radius float64 }

// Project implements [Set].
func (b Ball) Project(x []float64) {
	if length := norm(x); length > b.Radius {
		floats.Scale(b.Radius/length, x)
	}
}

// norm returns ‖x‖, by the slow route only where the squares leave the range of a float.
func norm(x []float64) float64 {
	if squares := kernel.Dot(x, x); squares > 1e-290 && squares < 1e290 {
		return math.Sqrt(squares)
	}
	return floats.Norm(x, 2)
}
