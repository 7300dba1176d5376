//go:build !amd64 || race || purego

package linear

// Without vector instructions no matrix has quads, so nothing calls these.
const vectorised = false

func timesQuads(*float64, int, *int, *int32, *[4]float64, *float64)   { panic("no AVX2") }
func combineQuads(*float64, int, *int, *int32, *[4]float64, *float64) { panic("no AVX2") }
