package kernel

// Rows is some consecutive rows of a sparse matrix with a separate diagonal. Row
// r has Self[r], and Weight[k] in column From[k] for k from Start[r] up to Start[r+1].
type Rows struct {
	Start, From  []int32
	Weight, Self []float64
	// Uniform, unless 0, is the value of every Weight, which then goes unread.
	Uniform float64
}

// MixRows is [Mix] for each of the rows, with the rows of own and dst in step.
// One call for many narrow rows costs much less than one for each.
func MixRows(dst, own []float64, width int, w *Rows, slab []float64) {
	count := len(w.Self)
	dst, own = dst[:count*width], own[:count*width]
	_ = w.From[w.Start[0]:w.Start[count]] // the assembly checks no bounds
	if vectorised && 4 <= width && width <= 6 {
		mixNarrowAVX2(first(dst), first(own), width, w, first(slab))
		return
	}
	for r, self := range w.Self {
		lo, hi := w.Start[r], w.Start[r+1]
		Mix(dst[r*width:][:width], own[r*width:], self, slab, w.From[lo:hi], w.Weight[lo:hi])
	}
}
