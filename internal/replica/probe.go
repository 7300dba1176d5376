package replica

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sotto/sotto/internal/kernel"
)

// chance is what a copy sends that its inputs and the tape do not settle.
type chance struct {
	offset bool // it sends something although all vectors are zero
	adds   bool // that differs between copies: noise
	scales bool // the response to the vectors differs between copies: private coefficients
}

// amplitude returns the size of a probe: a power of two that no clip acts on, and
// that is not lost in the rounding of any noise.
func (c chance) amplitude() float64 {
	if c.offset {
		return 0x1p-10
	}
	return 0x1p-40
}

// respond returns what a play sends beyond what it would if all vectors were zero.
func (s *Study) respond(ctx context.Context, p play) (table, error) {
	sent, err := p.run(ctx)
	if err != nil || !s.chance.offset {
		return sent, err
	}
	base, err := play{Study: s, seed: p.seed, width: p.width}.run(ctx)
	if err == nil {
		floats.Sub(sent.values, base.values)
	}
	return sent, err
}

// classify finds out from a few copies where chance enters.
func (s *Study) classify(ctx context.Context) error {
	const copies, size = 4, 0x1p-10
	var firstBase, firstResponse []float64
	for k := range copies {
		p := play{Study: s, seed: seed("copies", k), width: 1}
		base, err := p.run(ctx)
		if err != nil {
			return err
		}
		r := key("pilot").Rand()
		p.heard = func(dst, _ []float64) { dst[0] = size * r.Float64() }
		p.input = func(agent, input int, dst []float64) { dst[0] = size * key("pilot").At(agent).At(input).Uniform() }
		sent, err := p.run(ctx)
		if err != nil {
			return err
		}
		if floats.Sub(sent.values, base.values); k == 0 {
			firstBase, firstResponse = base.values, sent.values
		}
		rounding := 1e-12 * (floats.Norm(base.values, 2) + floats.Norm(sent.values, 2))
		s.chance.offset = s.chance.offset || slices.ContainsFunc(base.values, func(v float64) bool { return v != 0 })
		s.chance.adds = s.chance.adds || !floats.Same(base.values, firstBase)
		s.chance.scales = s.chance.scales || floats.Distance(sent.values, firstResponse, 2) > rounding
	}
	return nil
}

// mostCopies is how many are averaged, at most, where they differ.
const mostCopies = 64

// findResiduals takes from each row what the mean copy sends with no inputs.
func (s *Study) findResiduals(ctx context.Context) error {
	copies := 1
	if s.chance.adds || s.chance.scales {
		copies = s.copies(s.rounds, s.scene.Dim, 4, mostCopies)
	}
	mean := table{s.scene.Dim, make([]float64, len(s.rows)*s.scene.Dim)}
	for k := range copies {
		sent, err := s.replay(seed("copies", k), 1).run(ctx)
		if err != nil {
			return err
		}
		kernel.Axpy(mean.values, 1/float64(copies), sent.values)
	}
	for _, p := range s.parts {
		p.y, p.sizes = vectorsOf(s.scene.Dim, len(p.rows)), make([]float64, len(p.rows))
		largest := map[[2]int]float64{} // so far, by agent and field
		for i, at := range p.rows {
			r, sent := s.rows[at], mean.at(at)
			for k, seen := range r.seen {
				p.y[k][i] = seen - sent[k]
			}
			field := [2]int{r.agent, r.field}
			largest[field] = max(largest[field], rms(r.seen), rms(sent))
			p.sizes[i] = largest[field]
		}
	}
	return nil
}

func rms(x []float64) float64 { return math.Sqrt(kernel.Dot(x, x) / float64(len(x))) }

// probe finds how the rows respond to each unknown, in the mean over copies. Most
// protocols treat coordinates alike, so each coordinate of a copy carries a probe of
// its own; and as the parts do not sway each other, it carries one for each part.
func (s *Study) probe(ctx context.Context) error {
	count := 0
	for _, p := range s.parts {
		p.responses = vectorsOf(p.probes(), len(p.rows))
		count = max(count, p.probes())
	}
	copies, size := 1, s.chance.amplitude()
	if s.chance.scales {
		copies = s.copies(s.rounds, count, 2, mostCopies)
	}
	for first, width := 0, s.widest(); first < count; first += width {
		width = min(width, count-first)
		mean := table{width, make([]float64, len(s.rows)*width)}
		for k := range copies {
			sent, err := s.respond(ctx, play{Study: s, seed: seed("copies", k), width: width, input: s.probes(first, size)})
			if err != nil {
				return err
			}
			kernel.Axpy(mean.values, 1/(size*float64(copies)), sent.values)
		}
		for _, p := range s.parts {
			p.gather(p.responses[min(first, len(p.responses)):min(first+width, len(p.responses))], mean)
		}
	}
	return nil
}

// widest returns the most coordinates of a copy that carries probes or samples noise.
func (s *Study) widest() int {
	return min(max(probeNumbers/max(int(s.perRound), len(s.rows)), 4), mostProbes)
}

// gather writes the part's rows of a table to vectors, one for each of its first coordinates.
func (p *part) gather(vectors [][]float64, t table) {
	const faint = 1e-100 // any less is slow to compute with
	for i, at := range p.rows {
		for k, v := range t.at(at)[:len(vectors)] {
			if !(math.Abs(v) < faint) {
				vectors[k][i] = v
			}
		}
	}
}

// probes returns how many a part has: one for each input of each of its agents. Any
// far agents have two for each row, in which they all take random starts or gradients.
func (p *part) probes() int {
	if p.hasFar {
		return p.unknowns() + 2*len(p.rows)
	}
	return p.unknowns()
}

func (p *part) unknowns() int { return len(p.agents) * p.scene.inputs(p.rounds) }

// probes returns the inputs of a play that carries the probes from the first on.
func (s *Study) probes(first int, size float64) func(agent, input int, dst []float64) {
	inputs, far := s.scene.inputs(s.rounds), key("far")
	return func(agent, input int, dst []float64) {
		switch place := &s.places[agent]; {
		case input == 0 && s.scene.Start != nil:
		case place.solved:
			if k := place.index*inputs + input - first; k >= 0 && k < len(dst) {
				dst[k] = size
			}
		default:
			t, past := float64(s.scene.roundOf(input)), place.part.unknowns()-first
			for k := max(past, 0); k < len(dst); k++ {
				if ofStarts := (k-past)%2 == 0; ofStarts == (input == 0) {
					draws := far.At(agent).At(first + k)
					drift := t / (t + float64(int(1)<<(draws%8)))
					dst[k] = size * (draws.At(0).Uniform() - 0.5 + drift*(draws.At(1).Uniform()-0.5))
				}
			}
		}
	}
}
