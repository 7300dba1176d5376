//go:build !amd64 || race || purego

package kernel

// The compiler drops every call to the functions below.
const vectorised = false

func mixAVX2(*float64, int, *float64, float64, *float64, *int32, *float64, int) { panic("no AVX2") }
func axpyAVX2(*float64, float64, *float64, int)                                 { panic("no AVX2") }
func dotAVX2(_, _ *float64, _ int) float64                                      { panic("no AVX2") }
func prefetch(uintptr, int)                                                     { panic("no AVX2") }
func mixNarrowAVX2(_, _ *float64, _ int, _ *Rows, _ *float64)                   { panic("no AVX2") }
