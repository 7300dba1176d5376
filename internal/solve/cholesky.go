package solve

import (
	"math"

	"github.com/sotto/sotto/internal/kernel"
)

// factorise overwrites the lower triangle of the n × n matrix h with its
// Cholesky factor, and reads nothing above the diagonal. It reports whether
// every pivot exceeded floor times its diagonal entry. A pivot that did not is
// replaced, so the factor is always that of a positive definite matrix.
//
// Unlike gonum's, it works in place, on one core, and survives a singular h.
func factorise(h []float64, n int, floor float64) (definite bool) {
	// A band of rows stays in the cache while each earlier row passes it once.
	const band = 16
	definite = true
	for first := 0; first < n; first += band {
		end := min(first+band, n)
		for j := range end {
			row := h[j*n : j*n+j+1]
			if j >= first && !pivot(row, floor) {
				definite = false
			}
			for i := max(first, j+1); i < end; i++ {
				h[i*n+j] = (h[i*n+j] - kernel.Dot(row[:j], h[i*n:])) / row[j]
			}
		}
	}
	return definite
}

// pivot finishes a row of the factor, and reports whether its pivot was sound.
func pivot(row []float64, floor float64) bool {
	last := len(row) - 1
	square := row[last] - kernel.Dot(row[:last], row)
	sound := square > floor*row[last] && square > 0
	if !sound {
		if square = row[last]; !(square > 0) {
			square = 1
		}
	}
	row[last] = math.Sqrt(square)
	return sound
}

// substitute overwrites v with (LLᵀ)⁻¹v, for the factor L in l.
func substitute(l, v []float64) {
	n := len(v)
	for i := range n {
		v[i] = (v[i] - kernel.Dot(v[:i], l[i*n:])) / l[i*n+i]
	}
	for i := n - 1; i >= 0; i-- {
		v[i] /= l[i*n+i]
		kernel.Axpy(v[:i], -v[i], l[i*n:])
	}
}

// Definite reports whether the symmetric n × n matrix h is positive definite
// by a margin that rounding cannot explain. It reads the lower triangle, and
// overwrites it.
func Definite(h []float64, n int) bool { return factorise(h, n, 1e-11) }
