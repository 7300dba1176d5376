//go:build !race && !purego

package linear

import "golang.org/x/sys/cpu"

var vectorised = cpu.X86.HasAVX2 && cpu.X86.HasFMA

// timesQuads and combineQuads are [Matrix.times] and [Matrix.combine], for a
// positive number of rows.
//
//go:noescape
func timesQuads(z *float64, rows int, start *int, column *int32, value *[4]float64, x *float64)

//go:noescape
func combineQuads(u *float64, rows int, start *int, column *int32, value *[4]float64, dst *float64)
