package neural

import (
	"math"

	"github.com/sotto/sotto/internal/kernel"
)

// roundFrom is the number of hidden units from which their inputs are summed in float32.
// Nothing else is rounded, so a row's gradient is still an exact multiple of the row,
// which is what clipping bounds and what an inversion looks for.
const roundFrom = 64

// rounded is room for a first layer in float32.
type rounded struct {
	weights []kernel.Row32 // some units side by side, with a row for each input of a band
	sums    []kernel.Row32 // of those units, with a row for each chosen row
}

// roundedFirstLayer works out the hidden units' inputs. It takes every row through one
// band of inputs before the next, so that the band's weights stay near the processor.
func (p *pass) roundedFirstLayer() {
	first, _ := p.layers(p.x)
	r := &p.rounded
	r.sums = grown(r.sums, len(p.chosen))
	for unit := 0; unit < p.Hidden; unit += kernel.Width32 {
		units, width := first.From(unit*first.Stride), min(kernel.Width32, p.Hidden-unit)
		batch := p.batch.of(p.data, p.chosen)
		kernel.Transpose32(r.sums[:1], units.From(p.Inputs), width) // the biases
		for k := range r.sums {
			r.sums[k] = r.sums[0]
		}
		for input, band := 0, bandWidth(&batch, p.Inputs); input < p.Inputs; input += band {
			r.weights = grown(r.weights, min(band, p.Inputs-input))
			kernel.Transpose32(r.weights, units.From(input), width)
			kernel.AddProduct32(r.sums, &batch, input, r.weights)
		}
		for k, row := range p.chosen {
			h := p.hidden.From(unit).Row(k, width)
			if kernel.Widen(h, &r.sums[k]); !fitsFloat32(h) || batch.Start[k] < batch.End[k] {
				p.sumExactly(h, units, row)
			}
		}
	}
}

// bandWidth returns the width that measured best on MNIST, or more if a row would have few entries in it.
func bandWidth(batch *kernel.Sparse, inputs int) int {
	const narrowest, fewestEntries = 80, 6
	entries := 1
	for k, start := range batch.Start {
		entries += batch.End[k] - start
	}
	return max(narrowest, inputs/max(entries/(fewestEntries*len(batch.Start)), 1))
}

// fitsFloat32 reports whether some sums neither overflowed nor all came near to underflow.
func fitsFloat32(sums []float64) bool {
	squares := kernel.Dot(sums, sums)
	return 1e-40 < squares && squares < math.Inf(1)
}

// sumExactly works out some units' inputs for a row that is out of range, or out of order. The
// other rows of its batch keep theirs, since under privacy no row may affect another's gradient.
func (p *pass) sumExactly(sums []float64, units kernel.Table, row int) {
	index, value := p.data.row(row)
	for u := range sums {
		weights := units.Row(u, p.Inputs+1)
		sums[u] = weights[p.Inputs]
		for e, j := range index {
			sums[u] += weights[j] * value[e]
		}
	}
}
