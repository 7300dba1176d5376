//go:build !amd64 || race || purego

package kernel

// The compiler drops every call to the functions below.
const vectorised, hasAVX512 = false, false

func mixAVX2(*float64, int, *float64, float64, *float64, *int32, *float64, int) { panic("no AVX2") }
func axpyAVX2(*float64, float64, *float64, int)                                 { panic("no AVX2") }
func combineAVX2(*float64, float64, *float64, float64, *float64, int)           { panic("no AVX2") }
func gateAVX2(_, _ *float64, _ int)                                             { panic("no AVX2") }
func dotAVX2(_, _ *float64, _ int) float64                                      { panic("no AVX2") }
func affine5AVX2(*[5]float64, *[30]float64, *[5]float64)                        { panic("no AVX2") }
func goroutine() uintptr                                                        { panic("no AVX2") }
func prefetchLine(uintptr)                                                      { panic("no AVX2") }
func prefetchBlock(uintptr)                                                     { panic("no AVX2") }
func mixNarrowAVX2(_, _ *float64, _ int, _ *Rows, _ *float64)                   { panic("no AVX2") }

var (
	wideProductAVX2, wideProductAVX512     func(*block, *Sparse)
	narrowProductAVX2, narrowProductAVX512 func(*block, *Sparse)
	transposeAVX2, transposeAVX512         func(_, _ *float64, _, _, _, _, _ int)
	addProduct32AVX2, addProduct32AVX512   func(*Row32, *Sparse, *Row32, int, int)
	transpose32AVX2                        func(*float32, *float64, int, int)
	widenAVX2                              func(*float64, *Row32, int)
)
