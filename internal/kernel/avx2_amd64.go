//go:build !race && !purego

package kernel

import "golang.org/x/sys/cpu"

var vectorised = cpu.X86.HasAVX2 && cpu.X86.HasFMA

// The AVX-512 forms give the same bits as those for AVX2.
var hasAVX512 = vectorised && cpu.X86.HasAVX512F

// mixAVX2 needs a width of at least 4.
//
//go:noescape
func mixAVX2(dst *float64, width int, own *float64, ownWeight float64, slab *float64, from *int32, weights *float64, count int)

//go:noescape
func axpyAVX2(y *float64, a float64, x *float64, n int)

// combineAVX2 needs a positive multiple of 8.
//
//go:noescape
func combineAVX2(dst *float64, a float64, u *float64, b float64, v *float64, n int)

// gateAVX2 needs a positive multiple of 4.
//
//go:noescape
func gateAVX2(x, by *float64, n int)

//go:noescape
func dotAVX2(x, y *float64, n int) float64

// mixNarrowAVX2 needs a width of 4 to 6.
//
//go:noescape
func mixNarrowAVX2(dst, own *float64, width int, w *Rows, slab *float64)

//go:noescape
func affine5AVX2(dst *[5]float64, terms *[30]float64, x *[5]float64)

func prefetchLine(address uintptr)

func prefetchBlock(address uintptr)

func goroutine() uintptr

//go:noescape
func wideProductAVX2(b *block, m *Sparse)

//go:noescape
func wideProductAVX512(b *block, m *Sparse)

//go:noescape
func narrowProductAVX2(b *block, m *Sparse)

//go:noescape
func narrowProductAVX512(b *block, m *Sparse)

//go:noescape
func transposeAVX2(dst, src *float64, dstStride, srcStride, dstStep, srcStep, tiles int)

//go:noescape
func transposeAVX512(dst, src *float64, dstStride, srcStride, dstStep, srcStep, tiles int)

//go:noescape
func addProduct32AVX2(sums *Row32, m *Sparse, table *Row32, first, columns int)

//go:noescape
func addProduct32AVX512(sums *Row32, m *Sparse, table *Row32, first, columns int)

//go:noescape
func transpose32AVX2(dst *float32, src *float64, srcStride, tiles int)

// widenAVX2 needs a positive multiple of 4.
//
//go:noescape
func widenAVX2(dst *float64, row *Row32, n int)
