//go:build !race && !purego

package kernel

import "golang.org/x/sys/cpu"

var vectorised = cpu.X86.HasAVX2 && cpu.X86.HasFMA

// mixAVX2 needs a width of at least 4.
//
//go:noescape
func mixAVX2(dst *float64, width int, own *float64, ownWeight float64, slab *float64, from *int32, weights *float64, count int)

//go:noescape
func axpyAVX2(y *float64, a float64, x *float64, n int)

//go:noescape
func dotAVX2(x, y *float64, n int) float64

// mixNarrowAVX2 needs a width of 4 to 6.
//
//go:noescape
func mixNarrowAVX2(dst, own *float64, width int, w *Rows, slab *float64)

func prefetch(address uintptr, size int)
