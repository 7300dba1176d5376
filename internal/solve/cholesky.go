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
	definite = true
	for i := range n {
		row := h[i*n : i*n+i+1]
		for j := range i {
			row[j] = (row[j] - kernel.Dot(row[:j], h[j*n:])) / h[j*n+j]
		}
		pivot := row[i] - kernel.Dot(row[:i], row)
		if !(pivot > floor*row[i]) {
			definite = false
			if pivot = row[i]; !(pivot > 0) {
				pivot = 1
			}
		}
		row[i] = math.Sqrt(pivot)
	}
	return definite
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
