// Package kernel holds the vector arithmetic of the round loop.
//
// Each kernel has a portable form and, on amd64 processors with AVX2 and FMA,
// an assembly form chosen at run time. The two agree up to rounding. Builds
// with the race detector use the portable form, whose accesses it can see.
package kernel

import "unsafe"

// Mix sets dst to ownWeight·own + Σ_k weights[k]·(row from[k] of slab), where
// the rows are as long as dst. The caller vouches that every row lies within
// the slab, and that dst overlaps neither it nor own.
func Mix(dst, own []float64, ownWeight float64, slab []float64, from []int32, weights []float64) {
	own, weights = own[:len(dst)], weights[:len(from)]
	if !vectorised || len(dst) < 4 {
		mixPortable(dst, own, ownWeight, slab, from, weights)
		return
	}
	mixAVX2(first(dst), len(dst), first(own), ownWeight, first(slab), first(from), first(weights), len(from))
}

// Affine5 sets dst to b + Σ_k x[k]·(row k), where terms holds b and then five rows.
// It is for the usual dimension, in which a loop would cost more than its arithmetic.
func Affine5(dst *[5]float64, terms *[30]float64, x *[5]float64) {
	if vectorised {
		affine5AVX2(dst, terms, x)
		return
	}
	affine5Portable(dst, terms, x)
}

// Axpy adds a·x to y.
func Axpy(y []float64, a float64, x []float64) {
	x = x[:len(y)]
	if vectorised && len(y) >= 16 {
		axpyAVX2(first(y), a, first(x), len(y))
		return
	}
	axpyPortable(y, a, x)
}

// Combine sets dst to a·u + b·v. It may be u or v itself.
func Combine(dst []float64, a float64, u []float64, b float64, v []float64) {
	u, v, done := u[:len(dst)], v[:len(dst)], 0
	if vectorised && len(dst) >= 16 {
		done = len(dst) &^ 7
		combineAVX2(first(dst), a, first(u), b, first(v), done)
	}
	for k := done; k < len(dst); k++ {
		dst[k] = a*u[k] + b*v[k]
	}
}

// Gate zeroes x wherever by is not above zero. Gate(x, x) is ReLU.
func Gate(x, by []float64) {
	by, done := by[:len(x)], 0
	if vectorised && len(x) >= 4 {
		done = len(x) &^ 3
		gateAVX2(first(x), first(by), done)
	}
	for k := done; k < len(x); k++ {
		if !(by[k] > 0) {
			x[k] = 0
		}
	}
}

// Dot returns xᵀy.
func Dot(x, y []float64) float64 {
	y = y[:len(x)]
	if vectorised && len(x) >= 16 {
		return dotAVX2(first(x), first(y), len(x))
	}
	return dotPortable(x, y)
}

// Prefetch asks for the line at an address to be cached. It reads nothing, so
// any address will do. The portable form does nothing at all.
func Prefetch(address uintptr) {
	if vectorised {
		prefetchLine(address)
	}
}

// PrefetchBlock is [Prefetch] for 512 bytes from the address on.
func PrefetchBlock(address uintptr) {
	if vectorised {
		prefetchBlock(address)
	}
}

// Goroutine returns the address of the runtime's record of the calling goroutine,
// for [Prefetch]. The portable form returns 0.
func Goroutine() uintptr {
	if vectorised {
		return goroutine()
	}
	return 0
}

// first returns the address of a slice's elements, even if it has none.
func first[T float64 | int32](s []T) *T { return unsafe.SliceData(s) }
