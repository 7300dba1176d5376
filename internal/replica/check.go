package replica

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sotto/sotto/internal/kernel"
)

// check plays the guesses back, with the constraint and at the run's dimension. That
// gives the points, and shows whether the copy explains the view.
func (s *Study) check(ctx context.Context) error {
	bent, err := s.bends(ctx)
	if err != nil {
		return err
	}
	lulls, err := s.lulls(ctx)
	if err != nil {
		return err
	}
	p := s.replay(seed("check", 0), 1)
	p.notes = s.newNotes()
	sent, err := p.run(ctx)
	if err != nil {
		return err
	}
	unmet := map[*part]string{}
	for _, part := range s.parts {
		switch {
		case p.notes.readValue:
			unmet[part] = "the protocol reads the objective's values, which the copy does not have"
		case part.any(p.notes.atEdge):
			unmet[part] = "the projection on the constraint acts, so the protocol is not linear"
		case bent[part]:
			unmet[part] = "the protocol is far from linear in this run, as where a clip acts"
		case lulls[part]:
			unmet[part] = "a private draw sometimes leaves a message with far less noise, and the attack cannot tell which"
		case !part.explains(sent):
			unmet[part] = "the copy does not explain the view"
		}
	}
	s.guesses = map[int]Guess{}
	for _, i := range s.solved {
		guess := s.guessAt(i, p.notes)
		guess.Unmet = cmp.Or(s.scene.Unmet, unmet[s.places[i].part])
		s.guesses[i] = guess
	}
	return nil
}

func (s *Study) newNotes() *notes {
	agents, dim := s.scene.Agents, s.scene.Dim
	n := &notes{
		points: make([]table, agents), atEdge: make([]bool, agents),
		near: make([]float64, dim), projected: make([]float64, dim),
	}
	for _, i := range s.solved {
		n.points[i] = table{dim, unknown(s.scene.inputs(s.rounds) * dim)}
	}
	return n
}

// bends finds the parts whose response to the tape and the guesses is not that to a
// small negative multiple of them, scaled. It goes a little past the guesses, because
// a guess that rests on the edge of a clip explains the view too.
func (s *Study) bends(ctx context.Context) (map[*part]bool, error) {
	const past, tolerance = 1.001, 1e-5
	small := -s.chance.amplitude()
	large, err := s.respond(ctx, s.replay(seed("check", 0), past))
	if err != nil {
		return nil, err
	}
	linear, err := s.respond(ctx, s.replay(seed("check", 0), small))
	if err != nil {
		return nil, err
	}
	kernel.Axpy(large.values, -past/small, linear.values)
	bent := map[*part]bool{}
	for _, p := range s.parts {
		off := 0.0
		for _, at := range p.rows {
			off = math.Hypot(off, rms(large.at(at)))
		}
		bent[p] = !(off <= tolerance*p.residual()+1e-9*(floats.Norm(p.sizes, 2)+floats.Norm(p.deviations, 2)))
	}
	return bent, nil
}

// lulls finds the parts in which a private draw, as in kappa*normal(1), takes most of
// the noise off a row and leaves its inputs on. The fit knows only the mean noise.
func (s *Study) lulls(ctx context.Context) (map[*part]bool, error) {
	// Over so many coordinates, chance alone never makes noise that much quieter.
	const copies, width, quieter = 4, 16, 10
	if !s.chance.adds {
		return nil, nil
	}
	// By row, and then by copy.
	noise, signal := vectorsOf(len(s.rows), copies), vectorsOf(len(s.rows), copies)
	for k := range copies {
		p := play{Study: s, seed: seed("copies", k), width: width}
		base, err := p.run(ctx)
		if err != nil {
			return nil, err
		}
		p.input = func(agent, input int, dst []float64) {
			if input > 0 || s.scene.Start == nil {
				dst[0] = s.chance.amplitude() * key("pilot").At(agent).At(input).Uniform()
			}
		}
		sent, err := p.run(ctx)
		if err != nil {
			return nil, err
		}
		for at := range s.rows {
			noise[at][k], signal[at][k] = rms(base.at(at)), math.Abs(sent.at(at)[0]-base.at(at)[0])
		}
	}
	lulls := map[*part]bool{}
	for at, r := range s.rows {
		loudest, strongest := slices.Max(noise[at]), slices.Max(signal[at])
		for k := range copies {
			if quieter*noise[at][k]/loudest < signal[at][k]/strongest {
				lulls[s.places[r.agent].part] = true
			}
		}
	}
	return lulls, nil
}

// explains reports whether a play of the guesses sends what was seen, but for the copies' own chance.
func (p *part) explains(sent table) bool {
	const tolerance, deviations = 1e-4, 5
	squares := 0.0
	for i, at := range p.rows {
		for k, seen := range p.Study.rows[at].seen {
			off := seen - sent.at(at)[k]
			if p.hasFar {
				off -= p.far[k][i]
			}
			squares += off * off / float64(p.scene.Dim)
		}
	}
	return math.Sqrt(squares) <= tolerance*p.residual()+deviations*floats.Norm(p.deviations, 2)+1e-12*floats.Norm(p.sizes, 2)
}

// residual returns the size of the residuals of one coordinate.
func (p *part) residual() float64 {
	squares := 0.0
	for _, y := range p.y {
		squares += kernel.Dot(y, y)
	}
	return math.Sqrt(squares / float64(len(p.y)))
}

// any reports whether a flag is set for one of the part's agents.
func (p *part) any(flags []bool) bool {
	for _, i := range p.agents {
		if flags[i] {
			return true
		}
	}
	return false
}

func (s *Study) guessAt(agent int, n *notes) Guess {
	guess := s.places[agent].guess
	switch {
	case guess.values == nil:
		return Guess{}
	case s.scene.averages():
		return Guess{Gradients: guess.at(0)}
	}
	var g Guess
	for round := range s.rounds {
		last := s.scene.firstInput(round+1) - 1
		for last > s.scene.firstInput(round) && math.IsNaN(n.points[agent].at(last)[0]) {
			last--
		}
		g.Gradients, g.Points = append(g.Gradients, guess.at(last)...), append(g.Points, n.points[agent].at(last)...)
		for input := s.scene.firstInput(0); round == 0 && input < last; input++ {
			g.Earlier = append(g.Earlier, guess.at(input))
		}
	}
	return g
}
