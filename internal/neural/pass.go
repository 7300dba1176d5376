package neural

import (
	"math"
	"sync"
	"unsafe"

	"gonum.org/v1/gonum/floats"

	"github.com/sotto/sotto/internal/kernel"
)

// panelWidth is the number of first-layer units that are taken at a time.
const panelWidth = kernel.WideBlock

// pass takes some rows through a net. Its tables have a row for each of them.
type pass struct {
	Shape
	data   *Rows
	x      []float64
	chosen []int

	hidden  kernel.Table // the activations, and then a 1 for the bias
	logits  kernel.Table // which differentiate turns into the loss's slopes
	slopes  kernel.Table // of the loss, in the hidden units' inputs
	panel   kernel.Table // some first-layer units side by side, with a row for each input and one for the bias
	second  kernel.Table // the second layer, likewise
	byClass kernel.Table // the transpose of logits

	batch                                  selection
	columns                                columns
	denseHidden, denseLogits, denseByClass dense
	rounded                                rounded
	sum, zeros                             []float64
}

// Passes are pooled, and not kept by the agents, so that there is one in each processor's cache.
var passes = sync.Pool{New: func() any { return new(pass) }}

func newPass(s Shape, d *Rows, x []float64) *pass {
	p := passes.Get().(*pass)
	p.data, p.x = d, x[:s.Dim()]
	if p.Shape != s {
		p.Shape = s
		p.zeros = make([]float64, max(s.Hidden+1, s.Classes))
		resize(&p.second, s.Hidden+1, s.Classes)
		resize(&p.byClass, s.Classes, s.chunk())
		resize(&p.panel, s.Inputs+1, min(s.units(), panelWidth))
	}
	return p
}

func (p *pass) release() {
	p.data, p.x, p.chosen = nil, nil, nil
	passes.Put(p)
}

// resize makes room in a table, and starts each of its rows on a cache line.
func resize(t *kernel.Table, rows, width int) {
	const line = 8
	t.Stride = (width + line - 1) / line * line
	if size := rows * t.Stride; size > len(t.Values) {
		values := make([]float64, size+size/4+line)
		t.Values = values[-uintptr(unsafe.Pointer(&values[0]))/8%line:]
	}
}

// grown returns a slice of that size, whose contents are arbitrary.
func grown[T any](s []T, size int) []T {
	if size > cap(s) {
		return make([]T, size, size+size/4)
	}
	return s[:size]
}

// layers returns a net's parameters as a table for each layer, with a row for each unit.
func (s Shape) layers(x []float64) (first, second kernel.Table) {
	return kernel.Table{Values: x, Stride: s.Inputs + 1}, kernel.Table{Values: x[s.firstSize():], Stride: s.Hidden + 1}
}

// forward works out the rows' logits.
func (p *pass) forward(chosen []int) {
	p.chosen = chosen
	resize(&p.logits, len(chosen), p.Classes)
	if p.Hidden == 0 {
		p.firstLayer(p.logits)
		return
	}
	resize(&p.hidden, len(chosen), p.Hidden+1)
	if p.Hidden < roundFrom {
		p.firstLayer(p.hidden)
	} else {
		p.roundedFirstLayer()
	}
	for k := range chosen {
		h := p.hidden.Row(k, p.Hidden+1)
		kernel.Gate(h, h)
		h[p.Hidden] = 1
	}
	_, second := p.layers(p.x)
	kernel.Transpose(p.second, second, p.Classes, p.Hidden+1)
	hidden := p.denseHidden.of(p.hidden, len(chosen), p.Hidden+1)
	p.multiply(p.logits, &hidden, p.second, p.Classes)
}

func (p *pass) firstLayer(out kernel.Table) {
	first, _ := p.layers(p.x)
	batch := p.batch.of(p.data, p.chosen)
	for unit := 0; unit < p.units(); unit += panelWidth {
		width := min(panelWidth, p.units()-unit)
		kernel.Transpose(p.panel, first.From(unit*first.Stride), width, p.Inputs+1)
		biases := kernel.Table{Values: p.panel.Row(p.Inputs, width)}
		kernel.Product(out.From(unit), biases, &batch, p.panel, width)
	}
}

// multiply sets the first columns of dst to m·t.
func (p *pass) multiply(dst kernel.Table, m *kernel.Sparse, t kernel.Table, width int) {
	kernel.Product(dst, kernel.Table{Values: p.zeros}, m, t, width)
}

// differentiate works out the slopes of each row's loss, times the weight and the row's clipping.
func (p *pass) differentiate(weight, clip float64) {
	_, second := p.layers(p.x)
	resize(&p.slopes, len(p.chosen), p.Hidden+1)
	for k, r := range p.chosen {
		z := p.logits.Row(k, p.Classes)
		softmax(z)
		z[int(p.data.Labels[r])]--
	}
	if p.Hidden > 0 {
		logits := p.denseLogits.of(p.logits, len(p.chosen), p.Classes)
		p.multiply(p.slopes, &logits, second, p.Hidden)
	}
	for k, r := range p.chosen {
		z, e := p.logits.Row(k, p.Classes), p.slopes.Row(k, p.Hidden)
		var h []float64
		if p.Hidden > 0 {
			h = p.hidden.Row(k, p.Hidden+1)
			kernel.Gate(e, h)
		}
		scale := weight
		if clip > 0 {
			_, a := p.data.row(r)
			if norm := gradientNorm(a, h, e, z); norm < math.Inf(1) {
				scale *= min(1, clip/norm)
			} else {
				clear(z)
				clear(e)
				clear(h)
			}
		}
		floats.Scale(scale, z)
		floats.Scale(scale, e)
	}
}

// gradientNorm returns the norm of one row's gradient. In each layer that is the
// outer product of the layer's slopes and its input, whose norms multiply.
func gradientNorm(a, h, e, z []float64) float64 {
	input := kernel.Dot(a, a) + 1
	if h == nil {
		return math.Sqrt(input * kernel.Dot(z, z))
	}
	return math.Sqrt(input*kernel.Dot(e, e) + kernel.Dot(h, h)*kernel.Dot(z, z))
}

// backward writes the sum of the rows' gradients to g.
func (p *pass) backward(g []float64) {
	first, second := p.layers(g)
	rows, slopes := len(p.chosen), p.logits
	if p.Hidden > 0 {
		slopes = p.slopes
		kernel.Transpose(p.byClass, p.logits, rows, p.Classes)
		byClass := p.denseByClass.of(p.byClass, p.Classes, rows)
		p.multiply(second, &byClass, p.hidden, p.Hidden+1)
	}
	columns := p.columns.of(p.data, p.chosen, p.Inputs)
	for unit := 0; unit < p.units(); unit += panelWidth {
		width := min(panelWidth, p.units()-unit)
		p.multiply(p.panel, &columns, slopes.From(unit), width)
		kernel.Transpose(first.From(unit*first.Stride), p.panel, p.Inputs+1, width)
	}
}

func (p *pass) addBackward(g []float64) {
	p.sum = grown(p.sum, len(g))
	p.backward(p.sum)
	kernel.Axpy(g, 1, p.sum)
}
