package inversion

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sotto/sotto/internal/kernel"
	"github.com/sotto/sotto/internal/neural"
)

// Net is the shape of a softmax or an mlp, whose parameters are laid out as problem.Net says.
type Net struct{ Inputs, Hidden, Classes int }

// firstLayer returns a copy of each first-layer unit's part of a vector: its weights, and then its bias.
func (n Net) firstLayer(x []float64) [][]float64 {
	units := n.Hidden
	if units == 0 {
		units = n.Classes
	}
	return slices.Collect(slices.Chunk(slices.Clone(x[:units*(n.Inputs+1)]), n.Inputs+1))
}

// slopes returns, for each label that a row may have, the slope of its loss at x in each
// hidden unit's input. The row ends in a 1. Unit u's gradient is its slope times the row.
func (n Net) slopes(x, row []float64) [][]float64 {
	// With any other rounding than the victim's, taking the row out would leave a trace that hides fainter rows.
	hidden, last := neural.Shape(n).Activations(x, row[:n.Inputs]), x[n.Hidden*len(row):]
	weights, scores := slices.Collect(slices.Chunk(last, n.Hidden+1)), make([]float64, n.Classes)
	for c, w := range weights {
		scores[c] = kernel.Dot(w, hidden)
	}
	expected, total := make([]float64, n.Hidden+1), floats.LogSumExp(scores)
	for c, w := range weights {
		kernel.Axpy(expected, math.Exp(scores[c]-total), w)
	}
	slopes := make([][]float64, n.Classes)
	for label, w := range weights {
		slopes[label] = make([]float64, n.Hidden)
		for u := range n.Hidden {
			if hidden[u] > 0 {
				slopes[label][u] = expected[u] - w[u]
			}
		}
	}
	return slopes
}

// label returns the class whose bias has the most negative gradient. Only the classes
// of the batch's rows can have a negative one (Zhao, Mopuri and Bilen, "iDLG").
func (n Net) label(gradient []float64) int {
	width := n.Hidden + 1
	if n.Hidden == 0 {
		width = n.Inputs + 1
	}
	var biases []float64
	for unit := range slices.Chunk(gradient[len(gradient)-n.Classes*width:], width) {
		biases = append(biases, bias(unit))
	}
	return floats.MinIdx(biases)
}

func bias(unit []float64) float64 { return unit[len(unit)-1] }

// ratio returns a unit's gradient divided by that of its bias, or nil if that is not finite.
func ratio(unit []float64) []float64 {
	row := floats.ScaleTo(make([]float64, len(unit)), 1/bias(unit), unit)
	if size := kernel.Dot(row, row); math.IsNaN(size) || math.IsInf(size, 0) {
		return nil
	}
	return row
}

// sineSquared returns that of the angle between two vectors, or 1 if either is zero.
func sineSquared(a, b []float64) float64 {
	dot := kernel.Dot(a, b)
	if value := 1 - dot/kernel.Dot(a, a)*dot/kernel.Dot(b, b); !math.IsNaN(value) {
		return max(value, 0)
	}
	return 1
}
