package game

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/sotto/sotto/internal/kernel"
	"github.com/sotto/sotto/internal/machine"
	"github.com/sotto/sotto/internal/opaque"
	"github.com/sotto/sotto/internal/setup"
	"github.com/sotto/sotto/mailbox"
	"github.com/sotto/sotto/privacy"
	"github.com/sotto/sotto/scheduler"
)

// stage names a set of runs. No two sets share a draw of the noise.
type stage int

const (
	probed    stage = iota // to find what the adversary sees
	paired                 // to find the shift between the worlds
	studied                // to find the covariance of the noise
	rehearsed              // to choose the statistic and its threshold
	counted                // in world 0, and the next in world 1

	stages = int(counted) + 2
)

// draw names one run.
type draw struct {
	world int
	stage stage
	k     int
	// oppositeUntil is the round before which the victim's gradients are turned round.
	oppositeUntil int
}

// layout says where the numbers of a view come from. Faults and links follow the
// seed, so it is the same in every run.
type layout struct {
	sights []sight // by exchange
	kept   []int   // of all that is seen, the numbers that differ between runs
	starts []int   // where each round begins among those, and then their number
}

// sight is what crosses the adversary's links in one exchange.
type sight struct {
	senders []int32
	links   [][2]int32
}

func (l layout) size() int { return len(l.kept) }

// trial is one run, taken an exchange at a time.
type trial struct {
	*scheduler.Stepper
	run     *setup.Run
	ledgers []privacy.Ledger
}

func (a *arena) newTrial(ctx context.Context, d draw) (trial, error) {
	run, err := a.worlds[d.world].Redraw(1 + d.k*stages + int(d.stage))
	if err != nil {
		return trial{}, err
	}
	machines, ledgers, err := run.Machines(ctx, slices.Clone(a.starts[d.world]), turner{a.victim, d.oppositeUntil})
	if err != nil {
		return trial{}, err
	}
	return trial{scheduler.NewStepper(scheduler.Config{
		Machines: machines, Post: mailbox.NewPost(run.Exchanges(), run.Faults), Rounds: run.Setting.Rounds,
		Step: run.Step, Kappa: run.Kappa(), Sigma: run.Sigma(),
	}), run, ledgers}, nil
}

// survive turns a machine's panic into an error.
func survive(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("a machine panicked: %v", cause)
	}
}

// tap runs once under a real tap, and returns what it saw, and the ledgers.
func (a *arena) tap(ctx context.Context) (sights []sight, _ []privacy.Ledger, err error) {
	defer survive(&err)
	t, err := a.newTrial(ctx, draw{world: 1})
	if err != nil {
		return nil, nil, err
	}
	var listener sync.WaitGroup
	tap := t.Post.Tap(a.position.Links)
	listener.Go(func() {
		for c := range tap.Captures() {
			sights = append(sights, sight{slices.Clone(c.Senders), slices.Clone(c.Links)})
		}
	})
	func() {
		defer listener.Wait()
		defer t.Post.Close()
		for running := true; running && ctx.Err() == nil; {
			running = t.Next()
		}
	}()
	return sights, t.ledgers, ctx.Err()
}

// observe appends all that the adversary learns in one run: what crosses its
// links, and any noise of the equations that a member drew or shares. EndOfRound may be nil.
func (a *arena) observe(ctx context.Context, d draw, seen []float64, endOfRound func(seen int)) (_ []float64, err error) {
	defer survive(&err)
	t, err := a.newTrial(ctx, d)
	if err != nil {
		return nil, err
	}
	var secrets *machine.Secrets
	if p := opaque.Open(t.run.Protocol.Equations); p != nil && len(a.position.Members) > 0 {
		secrets = machine.NewSecrets(p, t.run.Setting.Network, t.run.NoiseSeed())
	}
	for exchange := 0; t.Next(); exchange++ {
		if secrets != nil && t.Tick().Phase == 0 {
			seen = secrets.Append(seen, t.Tick().Round, a.position.Members)
		}
		for _, sender := range a.layout.sights[exchange].senders {
			seen = append(seen, t.Post.Payload(int(sender))...)
		}
		for _, link := range a.layout.sights[exchange].links {
			seen = append(seen, t.Post.Part(int(link[0]), int(link[1]))...)
		}
		if endOfRound != nil && t.Tick().Phase == t.Post.Phases()-1 {
			endOfRound(len(seen))
		}
	}
	if !(kernel.Dot(seen, seen) < 1e200) {
		return nil, errors.New("its runs diverge")
	}
	return seen, ctx.Err()
}

// survey lays out the view, without the numbers that are the same in a few runs of either world.
func (a *arena) survey(ctx context.Context) error {
	const runs = 8
	var ends []int
	first, err := a.observe(ctx, draw{stage: probed}, nil, func(seen int) { ends = append(ends, seen) })
	varies := make([]bool, len(first))
	for k := 1; k < runs && err == nil; k++ {
		var other []float64
		other, err = a.observe(ctx, draw{world: k % 2, stage: probed, k: k}, nil, nil)
		for c, v := range other {
			varies[c] = varies[c] || math.Abs(v-first[c]) > 1e-12*math.Abs(v)
		}
	}
	l, c := &a.layout, 0
	l.kept, l.starts = nil, []int{0}
	for _, end := range ends {
		for ; c < end && err == nil; c++ {
			if varies[c] {
				l.kept = append(l.kept, c)
			}
		}
		l.starts = append(l.starts, len(l.kept))
	}
	return err
}

// sample hands the views of so many runs to use, from several goroutines. Use must not keep a view.
func (a *arena) sample(ctx context.Context, count int, run func(k int) draw, use func(k int, view []float64)) error {
	workers := runtime.GOMAXPROCS(0)
	group, ctx := errgroup.WithContext(ctx)
	for worker := range workers {
		group.Go(func() (err error) {
			var seen []float64
			for k := worker * count / workers; k < (worker+1)*count/workers; k++ {
				if seen, err = a.observe(ctx, run(k), seen[:0], nil); err != nil {
					return err
				}
				for c, from := range a.layout.kept {
					seen[c] = seen[from]
				}
				use(k, seen[:a.layout.size()])
			}
			return nil
		})
	}
	return group.Wait()
}
