// Package scheduler takes agents through lock-step rounds, and owns their
// schedules: the update times κ_i(r), the switches σ_i(t) and the step α(t).
//
// The agents are split among lanes, one per core. In each exchange a lane makes
// one delivery to each of its agents; the lanes then meet at a barrier, where a slow
// one gives agents to a faster. An agent reads only payloads of earlier deliveries,
// so neither the lanes nor the engine change a bit of the result.
package scheduler

import (
	"cmp"
	"context"
	"runtime"
	"slices"
	"sync"
	"time"

	"github.com/sotto/sotto/actor"
	"github.com/sotto/sotto/mailbox"
)

// Engine is the way in which a lane runs its machines.
type Engine int

// The engines.
const (
	Actors Engine = iota // every agent is a goroutine with a channel inbox
	Pool                 // the lanes call the machines directly
)

// Observer watches a run between rounds.
type Observer interface {
	// Wants says whether to probe the agents once so many rounds are done. They
	// are also probed at the start and the end, and while payloads are huge.
	Wants(done int) bool
	// Probe looks at one agent before a round. Different agents are probed at once.
	Probe(agent int, next actor.Tick)
	// Observe follows the start and every round, while all agents rest.
	// It returns false to end the run.
	Observe(done int, probed bool) bool
}

// Config describes a run.
type Config struct {
	Machines     []actor.Machine
	Post         *mailbox.Post
	Observer     Observer
	Rounds       int
	Step         Step
	Kappa, Sigma Schedule // nil gives false
	Engine       Engine
	Lanes        int // 0 means one per core
}

const (
	// grace is how long a cancelled run may take to finish its round.
	grace = 400 * time.Millisecond
	// From this sum of squares of payloads on, every round is probed, so that
	// the observer sees the very round in which an estimate diverges.
	hugeEnergy = 1e100
)

// plan is what the lanes do in the coming exchange.
type plan struct {
	tick, next    actor.Tick
	receive, send bool
	probe         func(agent int, next actor.Tick)
}

type run struct {
	Config
	ctx          context.Context
	start        time.Time // from which the lanes read the clock
	groups       []group
	uncompared   time.Duration // the work since the lanes' times were compared
	lanes        []*lane
	kappa, sigma bits
	delivering   sync.WaitGroup // of the lanes
	barrier      *barrier
	probe        func(agent int, next actor.Tick)
	plan         plan
	err          error
	ended        bool
}

// Run runs the rounds and closes the post. When it returns, none of its
// goroutines is left. The error is an [*actor.Crash], or the context's: a
// cancelled run ends with a probed round, unless that takes too long.
func Run(ctx context.Context, config Config) error {
	return newRun(ctx, config).finish()
}

// finish takes the lanes through the rounds.
func (r *run) finish() error {
	defer r.Post.Close()
	var lanes, watchdog sync.WaitGroup
	finished := make(chan struct{})
	watchdog.Go(func() { r.abandonIfOverdue(finished) })
	r.delivering.Add(len(r.lanes))
	for _, l := range r.lanes {
		lanes.Go(l.work)
	}
	lanes.Wait()
	close(finished)
	watchdog.Wait()

	for _, l := range r.lanes {
		if l.delivery.Crash != nil {
			return l.delivery.Crash
		}
	}
	if !r.ended {
		return r.ctx.Err()
	}
	return r.err
}

func newRun(ctx context.Context, config Config) *run {
	if slices.ContainsFunc(config.Machines, func(m actor.Machine) bool { _, linked := m.(actor.Linked); return linked }) {
		config.Post.Introduce()
	}
	n, cores := len(config.Machines), runtime.GOMAXPROCS(0)
	count := min(cmp.Or(config.Lanes, cores), n)
	r := &run{Config: config, ctx: ctx, start: time.Now(), barrier: newBarrier(count, count <= cores), probe: config.Observer.Probe}
	r.plan = plan{next: actor.Tick{Step: r.Step.At(0)}, send: r.Rounds > 0, probe: r.probe}
	r.kappa, r.sigma = newBits(r.Kappa, n), newBits(r.Sigma, n)
	r.groups = splitAgents(r.Machines, count)
	for k := range count {
		l := &lane{run: r, from: k * len(r.groups) / count, to: (k + 1) * len(r.groups) / count}
		l.port = r.Post.Port(l.agents())
		l.bill = l.port.Bill
		r.lanes = append(r.lanes, l)
	}
	return r
}

func (r *run) abandonIfOverdue(finished <-chan struct{}) {
	select {
	case <-finished:
		return
	case <-r.ctx.Done():
	}
	select {
	case <-finished:
	case <-time.After(grace):
		r.barrier.abandon()
	}
}

// between runs at the barrier. It reports on the exchange just made, and plans the next.
func (r *run) between() {
	tick := r.plan.next
	if tick.Phase == 0 && (!r.Observer.Observe(tick.Round, r.plan.probe != nil) || !r.plan.send) {
		r.ended = true
		r.barrier.abandon()
		return
	}
	if tick.Phase == 0 {
		r.balance()
	}
	r.Post.Advance(r.ctx)
	r.plan = plan{tick: tick, next: tick, receive: true, send: true}
	if r.plan.next.Phase++; r.plan.next.Phase < r.Post.Phases() {
		return
	}
	done := tick.Round + 1
	r.plan.next = actor.Tick{Round: done, Step: r.Step.At(done)}
	if done < r.Rounds {
		r.err = r.ctx.Err()
	}
	r.plan.send = done < r.Rounds && r.err == nil
	if !r.plan.send || r.Observer.Wants(done) || r.swelling() {
		r.plan.probe = r.probe
	}
}

func (r *run) swelling() bool {
	energy := 0.0
	for _, l := range r.lanes {
		energy += l.energy
	}
	return !(energy < hugeEnergy)
}
