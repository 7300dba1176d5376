package adversary

import (
	"math"
	"slices"

	"github.com/sotto/sotto/internal/kernel"
)

// Series is a vector for each round, one after another. An unknown row holds
// NaN, so whatever is computed from it is unknown too.
type Series struct {
	Width  int
	Values []float64
}

// NewSeries returns a series whose rows are all unknown.
func NewSeries(rows, width int) Series { return Series{width, unknown(rows * width)} }

var nan = math.NaN()

func unknown(count int) []float64 { return slices.Repeat([]float64{nan}, count) }

// Len returns the number of rows.
func (s Series) Len() int { return len(s.Values) / max(s.Width, 1) }

// At returns a row, which shares the series' memory.
func (s Series) At(row int) []float64 { return s.Values[row*s.Width:][:s.Width:s.Width] }

// Known reports whether the series has that row, and all of it is finite.
func (s Series) Known(row int) bool { return row >= 0 && row < s.Len() && finite(s.At(row)) }

// First returns the series cut down to at most so many rows.
func (s Series) First(rows int) Series {
	return Series{s.Width, slices.Clip(s.Values[:min(rows, s.Len())*s.Width])}
}

func finite(x []float64) bool {
	zero := 0.0
	for _, v := range x {
		zero += v - v
	}
	return zero == 0
}

func norm(x []float64) float64 { return math.Sqrt(kernel.Dot(x, x)) }

// scale sets dst to a times the start of x.
func scale(dst []float64, a float64, x []float64) {
	for k, v := range x[:len(dst)] {
		dst[k] = a * v
	}
}

// combine sets dst to the start of a·x + b·y.
func combine(dst []float64, a float64, x []float64, b float64, y []float64) {
	y = y[:len(dst)]
	for k, v := range x[:len(dst)] {
		dst[k] = a*v + b*y[k]
	}
}

// negligible reports whether a residual is only the rounding of the sum that it came from.
func negligible(residual, sum []float64) bool { return norm(residual) <= 1e-13*norm(sum) }
