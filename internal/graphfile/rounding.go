package graphfile

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sotto/sotto/network"
)

const (
	exact        = 1e-12 // a sum this near to 1 needs no repair
	furthest     = 0.05  // no rounding explains a sum that is further from 1
	fewestPlaces = 2     // 0.5 and 0.4 are taken as meant, not as rounded
)

// axis is the rows or the columns of a matrix.
type axis struct {
	name string
	need network.Stochastic
	of   func(entry) int32
}

var axes = []axis{
	{"row", network.Rows, func(e entry) int32 { return e.row }},
	{"column", network.Columns, func(e entry) int32 { return e.column }},
}

func (a axis) sums(size int, entries []entry, term func(float64) float64) []float64 {
	sums := make([]float64, size)
	for _, e := range entries {
		sums[a.of(e)] += term(e.value)
	}
	return sums
}

func itself(value float64) float64 { return value }

// Repaired returns the matrix, with the sums that must be 1 made so if only the
// file's rounding keeps them from it. The note says what was done. If more than
// rounding is at fault, the matrix is as the file has it, and the fault names a sum.
func (w *Weights) Repaired(need network.Stochastic) (matrix [][]float64, note, fault string) {
	matrix, note, fault = w.repaired(need)
	return w.inAgentOrder(matrix), note, fault
}

// repaired works in the file's order, so that a fault names the file's own row.
func (w *Weights) repaired(need network.Stochastic) (matrix [][]float64, note, fault string) {
	matrix = dense(w.Size, w.entries)
	needed := slices.DeleteFunc(slices.Clone(axes), func(a axis) bool { return need&a.need == 0 })
	roundoff, worst := w.roundoff(), 0.0
	for _, a := range needed {
		slack := a.sums(w.Size, w.entries, roundoff)
		for i, sum := range a.sums(w.Size, w.entries, itself) {
			if math.Abs(sum-1) > min(slack[i], furthest)+exact {
				return matrix, "", fmt.Sprintf("%s %d of %s sums to %.9g, which rounding does not explain", a.name, i+1, w.Path, sum)
			}
			worst = max(worst, math.Abs(sum-1))
		}
	}
	if worst <= exact {
		return matrix, "", ""
	}
	how := "the diagonal was adjusted"
	if !w.adjustDiagonal(matrix) {
		scaled, ok := w.scale(needed)
		if !ok {
			return matrix, "", fmt.Sprintf("the sums of %s are off by up to %.2g, and scaling does not mend them", w.Path, worst)
		}
		how, matrix = "the entries were scaled", dense(w.Size, scaled)
	}
	return matrix, fmt.Sprintf("%s: its sums are off by up to %.2g, which its rounding explains, so %s to make them 1", w.Path, worst, how), ""
}

// roundoff returns a bound on what rounding did to an entry. The file may keep so
// many decimal places, or so many digits, or a float32: the coarsest counts.
func (w *Weights) roundoff() func(value float64) float64 {
	places, digits := 0, 0
	for _, e := range w.entries {
		mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(e.value, 'e', -1, 64), "e")
		power, _ := strconv.Atoi(exponent)
		own := len(strings.Replace(mantissa, ".", "", 1))
		places, digits = max(places, own-1-power), max(digits, own)
	}
	zeros := max(0, max(w.places, fewestPlaces)-places) // that end every entry
	return func(value float64) float64 {
		lastDigit := int(math.Floor(math.Log10(value))) + 1 - digits
		return max(math.Pow10(max(-places, min(lastDigit, 0))-zeros)/2, value*0x1p-22)
	}
}

// adjustDiagonal makes the sums of a symmetric matrix 1, which keeps it symmetric.
// It reports false, and changes nothing, if it is not, or the diagonal would not stay positive.
func (w *Weights) adjustDiagonal(matrix [][]float64) bool {
	if slices.ContainsFunc(w.entries, func(e entry) bool { return matrix[e.row][e.column] != matrix[e.column][e.row] }) {
		return false
	}
	sums := axes[0].sums(w.Size, w.entries, itself)
	for i, sum := range sums {
		if matrix[i][i] <= max(0, sum-1)+exact {
			return false
		}
	}
	for i, sum := range sums {
		matrix[i][i] += 1 - sum
	}
	return true
}

// scale divides the rows and the columns by their sums in turn, until those are 1
// (Sinkhorn and Knopp). It reports false if that takes too long.
func (w *Weights) scale(needed []axis) ([]entry, bool) {
	const (
		budget  = 200_000_000 // visits to an entry
		passes  = 1_000_000
		settled = 1e-14
	)
	entries, worst := slices.Clone(w.entries), 0.0
	for range min(passes, 100+budget/len(entries)) {
		worst = 0
		for _, a := range needed {
			sums := a.sums(w.Size, entries, itself)
			for k, e := range entries {
				entries[k].value /= sums[a.of(e)]
			}
			worst = max(worst, slices.Max(sums)-1, 1-slices.Min(sums))
		}
		if worst < settled {
			break
		}
	}
	return entries, worst <= 100*exact
}
