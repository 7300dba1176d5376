package problem

import (
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/sotto/sotto/internal/neural"
	"github.com/sotto/sotto/internal/random"
)

// Net is the shape of a classifier of rows whose labels are class numbers from 0.
// Its loss is the cross-entropy.
//
// With Hidden = 0 it is softmax regression, and x holds, for each class, its
// Inputs weights and then its bias. Otherwise x holds the same for each hidden
// ReLU unit, and then, for each class, its Hidden weights and its bias.
// From 64 hidden units on, their inputs are summed in float32.
type Net struct{ Inputs, Hidden, Classes int }

// Dim returns the length of x.
func (n Net) Dim() int { return neural.Shape(n).Dim() }

// Score returns the mean loss of x on some rows, and the share of them whose
// class it predicts. It panics if they have other columns or classes than the net.
func (n Net) Score(rows Rows, x []float64) (loss, accuracy float64) {
	count := len(rows.Labels)
	loss, right := neural.Shape(n).Score(n.view(rows), allRows(count), x)
	if math.IsNaN(loss) {
		return loss, loss
	}
	return loss / float64(count), float64(right) / float64(count)
}

// Predict returns the class that x gives each row, which is the first of the
// likeliest, and the row's probability of each class.
func (n Net) Predict(rows Rows, x []float64) (classes []int, probabilities [][]float64) {
	all := neural.Shape(n).Probabilities(n.view(rows), allRows(len(rows.Labels)), x)
	for ; len(all) > 0; all = all[n.Classes:] {
		row := all[:n.Classes:n.Classes]
		classes, probabilities = append(classes, neural.Best(row)), append(probabilities, row)
	}
	return classes, probabilities
}

// HeNormal draws a starting point: each weight with the variance 2/(its unit's
// inputs), and each bias 0 (He et al., "Delving Deep into Rectifiers").
func (n Net) HeNormal(r *rand.Rand) []float64 {
	x := make([]float64, 0, n.Dim())
	layer := func(units, inputs int) {
		for range units {
			for range inputs {
				x = append(x, math.Sqrt(2/float64(inputs))*r.NormFloat64())
			}
			x = append(x, 0)
		}
	}
	if n.Hidden == 0 {
		layer(n.Classes, n.Inputs)
	} else {
		layer(n.Hidden, n.Inputs)
		layer(n.Classes, n.Hidden)
	}
	return x
}

// SyntheticRows draws standard normal rows. Each belongs to the class whose own
// hidden direction it follows most, after normal noise of deviation ¼.
func (n Net) SyntheticRows(count int, seed uint64) Rows {
	rows := SyntheticRows(count+n.Classes, n.Inputs, LeastSquares, seed) // the last are the directions
	floats.Scale(math.Sqrt(float64(n.Inputs)), rows.Value[:rows.Start[count]])
	noise, scores := random.New(seed, "classes").Rand(), make([]float64, n.Classes)
	for r := range count {
		_, row := rows.row(r)
		for c := range scores {
			_, direction := rows.row(count + c)
			scores[c] = floats.Dot(row, direction) + noise.NormFloat64()/4
		}
		rows.Labels[r] = float64(neural.Best(scores))
	}
	rows.Start, rows.Labels = rows.Start[:count+1], rows.Labels[:count]
	return rows
}

func (n Net) view(rows Rows) *neural.Rows {
	if rows.Dim != n.Inputs {
		panic(fmt.Sprintf("the rows have %d columns, but the net has %d inputs", rows.Dim, n.Inputs))
	}
	return (*neural.Rows)(&rows)
}

func (n Net) check(rows Rows) error {
	switch {
	case n.Classes < 2:
		return fmt.Errorf("the rows have %d class: a classifier needs at least two", n.Classes)
	case n.Hidden < 0:
		return fmt.Errorf("hidden is %d: it must be at least 0", n.Hidden)
	case n.Inputs != rows.Dim:
		return fmt.Errorf("the rows have %d columns, but the net has %d inputs", rows.Dim, n.Inputs)
	}
	for r, y := range rows.Labels {
		if y != math.Floor(y) || y < 0 || y >= float64(n.Classes) {
			return fmt.Errorf("row %d has the label %g, but the classes are numbered from 0 to %d", r, y, n.Classes-1)
		}
	}
	return nil
}

// allRows returns the numbers of so many rows.
func allRows(count int) []int {
	all := make([]int, count)
	for r := range all {
		all[r] = r
	}
	return all
}
