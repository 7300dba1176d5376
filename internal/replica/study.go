package replica

import (
	"context"
	"math"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/sotto/sotto/internal/random"
	"github.com/sotto/sotto/mailbox"
)

// Guess is what the attack makes of one agent.
type Guess struct {
	// Gradients holds the last gradient of each round, and Points where it was taken,
	// or NaN. Under a protocol that only averages, Gradients holds the start alone.
	Gradients, Points []float64
	// Earlier holds the gradients that come before the last of round 0, the start's among them.
	Earlier [][]float64
	// Unmet, unless empty, says why the copy does not explain the view.
	Unmet string
}

// Study is the attack on the first rounds of a tape. It guesses at all victims at once.
type Study struct {
	*Plan
	tape    []mailbox.Capture
	rounds  int
	workers int

	once    sync.Once
	err     error
	guesses map[int]Guess

	rows   []row
	parts  []*part
	places []place // by agent
	chance chance
}

// row is a vector that an agent whose inputs are unknowns was seen to send.
type row struct {
	seen  []float64
	agent int
	field int // tells the agent's vectors of one round apart, but for their links
}

// place is where an agent's inputs stand among the unknowns.
type place struct {
	part   *part // nil if no row depends on the agent
	solved bool  // otherwise its inputs are only noise
	index  int   // among the part's agents
	// guess has a row for each input. Released adds the noise that was on the gradients.
	guess, released table
	// paths holds some coordinates of the way that its point has come by each input.
	paths [][]float64
}

// Study returns the attack on so many rounds, which must be on the tape. Its results
// do not depend on the number of workers. A nil tape has no study.
func (t *Tape) Study(rounds, workers int) *Study {
	if t == nil {
		return nil
	}
	tape := t.first(rounds)
	return &Study{Plan: t.plan, tape: tape, rounds: len(tape) / len(t.plan.scene.Round), workers: workers}
}

// Guess returns the guess at a victim. The first call does the work, and any others wait for it.
func (s *Study) Guess(ctx context.Context, victim int) (Guess, error) {
	s.once.Do(func() { s.err = s.solve(ctx) })
	return s.guesses[victim], s.err
}

func (s *Study) solve(ctx context.Context) error {
	if s.arrange(); len(s.rows) == 0 {
		s.guesses = map[int]Guess{}
		for _, i := range s.solved {
			s.guesses[i] = Guess{Unmet: "the adversary saw no vector from an honest agent"}
		}
		return nil
	}
	return inTurn(ctx, s.classify, s.shorten, s.findResiduals, s.probe, s.fit, s.check)
}

type step func(context.Context) error

func inTurn(ctx context.Context, steps ...step) error {
	for _, step := range steps {
		if err := step(ctx); err != nil {
			return err
		}
	}
	return nil
}

// arrange lists the rows, and deals them and the agents to the parts.
func (s *Study) arrange() {
	s.rows, s.parts, s.places = nil, nil, make([]place, s.scene.Agents)
	for _, i := range s.solved {
		s.places[i].solved = true
	}
	parts := make([]*part, s.scene.Agents)
	for k := range s.tape {
		s.scene.messages(&s.tape[k], func(m message) {
			if !s.places[m.from].solved {
				return
			}
			p := &parts[s.split.part[m.from]]
			for _, r := range s.rowsOf(m, s.tape[k].Phase) {
				if *p == nil {
					*p = &part{Study: s, key: key("parts").At(len(s.parts))}
					s.parts = append(s.parts, *p)
				}
				(*p).rows, s.rows = append((*p).rows, len(s.rows)), append(s.rows, r)
			}
		})
	}
	for i := range s.places {
		place, p := &s.places[i], parts[s.split.part[i]]
		switch place.part = p; {
		case p == nil:
		case place.solved:
			place.index, p.agents = len(p.agents), append(p.agents, i)
		default:
			p.hasFar = true
		}
	}
}

func (s *Study) rowsOf(m message, phase int) (rows []row) {
	numbers := m.numbers
	for field, size := range m.fields {
		if size == Vector {
			size = s.scene.Dim
			rows = append(rows, row{numbers[:size], m.from, (2*field+min(m.to-toAll, 1))*len(s.scene.Round) + phase})
		}
		numbers = numbers[size:]
	}
	return rows
}

// eachPart works on the parts side by side.
func (s *Study) eachPart(ctx context.Context, f func(p *part, ctx context.Context) error) error {
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(s.workers)
	for _, p := range s.parts {
		group.Go(func() error { return f(p, ctx) })
	}
	return group.Wait()
}

// key returns one of the attack's own streams, which owe nothing to the run's seed.
func key(name string) random.Key { return random.New(0, "replica").Named(name) }

// seed returns that of the k-th copy in a stream.
func seed(name string, k int) uint64 { return uint64(key(name).At(k)) }

func unknown(count int) []float64 { return slices.Repeat([]float64{math.NaN()}, count) }

func vectorsOf(count, length int) [][]float64 {
	return slices.Collect(slices.Chunk(make([]float64, count*length), length))
}
