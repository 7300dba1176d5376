// Package neural evaluates a classifier of one or two dense layers on sparse rows.
//
// A batch is a product of a sparse matrix and a dense one, both forwards and
// backwards, so a zero feature costs nothing. Results depend on the arguments
// alone, and every function may be called from several goroutines at once.
// All is in float64, but for the inputs of a wide hidden layer: see [roundFrom].
package neural

import (
	"math"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
)

// Shape is the size of a net. Its parameters are, for each unit of each layer in
// turn, its weights and then its bias. Hidden is 0 for softmax regression.
type Shape struct{ Inputs, Hidden, Classes int }

// Dim returns the number of parameters.
func (s Shape) Dim() int {
	if s.Hidden == 0 {
		return s.firstSize()
	}
	return s.firstSize() + s.Classes*(s.Hidden+1)
}

// units returns the width of the first layer, and firstSize its number of parameters.
func (s Shape) units() int {
	if s.Hidden == 0 {
		return s.Classes
	}
	return s.Hidden
}

func (s Shape) firstSize() int { return s.units() * (s.Inputs + 1) }

// Rows is a data set in compressed sparse row form, whose labels are class numbers
// from 0. The caller vouches that the columns and the labels fit the shape.
type Rows struct {
	Dim    int
	Start  []int
	Index  []int32
	Value  []float64
	Labels []float64
}

func (d *Rows) row(r int) ([]int32, []float64) {
	from, to := d.Start[r], d.Start[r+1]
	return d.Index[from:to], d.Value[from:to]
}

// Gradient sets g to weight times the sum of the chosen rows' gradients of the
// loss. If clip is above 0, each of those is first scaled down to that norm, and
// one that is not finite counts as zero.
func (s Shape) Gradient(d *Rows, chosen []int, x []float64, weight, clip float64, g []float64) {
	if len(chosen) == 0 {
		clear(g)
		return
	}
	p := newPass(s, d, x)
	defer p.release()
	for first, size := 0, s.chunk(); first < len(chosen); first += size {
		p.forward(chosen[first:min(first+size, len(chosen))])
		p.differentiate(weight, clip)
		if first == 0 {
			p.backward(g)
		} else {
			p.addBackward(g)
		}
	}
}

// Score returns the sum of the chosen rows' losses, and how many of them x classifies rightly.
func (s Shape) Score(d *Rows, chosen []int, x []float64) (loss float64, right int) {
	losses, rights := make([]float64, s.chunks(chosen)), make([]int, s.chunks(chosen))
	s.eachChunk(d, chosen, x, func(chunk int, p *pass) {
		for k, r := range p.chosen {
			z, label := p.logits.Row(k, s.Classes), int(d.Labels[r])
			if Best(z) == label {
				rights[chunk]++
			}
			losses[chunk] += crossEntropy(z, label)
		}
	})
	for chunk := range losses {
		loss, right = loss+losses[chunk], right+rights[chunk]
	}
	return loss, right
}

// Probabilities returns each chosen row's probability of each class, row after row.
func (s Shape) Probabilities(d *Rows, chosen []int, x []float64) []float64 {
	all := make([]float64, len(chosen)*s.Classes)
	s.eachChunk(d, chosen, x, func(chunk int, p *pass) {
		for k := range p.chosen {
			z := p.logits.Row(k, s.Classes)
			softmax(z)
			copy(all[(chunk*s.chunk()+k)*s.Classes:], z)
		}
	})
	return all
}

// Activations returns those of the hidden units for one dense row, and then a 1 for
// the bias. They are rounded as they are in any batch that has the row.
func (s Shape) Activations(x, row []float64) []float64 {
	d := &Rows{Dim: s.Inputs, Start: []int{0, s.Inputs}, Index: make([]int32, s.Inputs), Value: row, Labels: []float64{0}}
	for j := range d.Index {
		d.Index[j] = int32(j)
	}
	p := newPass(s, d, x)
	defer p.release()
	p.forward([]int{0})
	return slices.Clone(p.hidden.Row(0, s.Hidden+1))
}

// eachChunk takes the chosen rows forwards, on all processors.
func (s Shape) eachChunk(d *Rows, chosen []int, x []float64, visit func(chunk int, p *pass)) {
	var taken atomic.Int64
	work := func() {
		p := newPass(s, d, x)
		defer p.release()
		for chunk := int(taken.Add(1)) - 1; chunk < s.chunks(chosen); chunk = int(taken.Add(1)) - 1 {
			p.forward(chosen[chunk*s.chunk() : min((chunk+1)*s.chunk(), len(chosen))])
			visit(chunk, p)
		}
	}
	var helpers sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), s.chunks(chosen)) - 1 {
		helpers.Go(work)
	}
	work()
	helpers.Wait()
}

// chunk returns the most rows in one pass: enough to pay for turning the weights
// over, and few enough for the activations to stay in the cache.
func (s Shape) chunk() int { return min(max(1<<16/(s.Hidden+s.Classes), 64), 512) }

func (s Shape) chunks(chosen []int) int { return (len(chosen) + s.chunk() - 1) / s.chunk() }

// Best returns the first class with the largest score.
func Best(z []float64) (best int) {
	for c, v := range z {
		if v > z[best] {
			best = c
		}
	}
	return best
}

// softmax turns logits into probabilities.
func softmax(z []float64) {
	top, sum := z[Best(z)], 0.0
	for c, v := range z {
		z[c] = math.Exp(v - top)
		sum += z[c]
	}
	share := 1 / sum
	for c := range z {
		z[c] *= share
	}
}

func crossEntropy(z []float64, label int) float64 {
	best, rest := Best(z), 0.0
	for c, v := range z {
		if c != best {
			rest += math.Exp(v - z[best])
		}
	}
	return z[best] - z[label] + math.Log1p(rest)
}
