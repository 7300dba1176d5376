package scheduler

import (
	"github.com/sotto/sotto/actor"
	"github.com/sotto/sotto/mailbox"
)

// lane takes a range of agents through every exchange, one after another.
type lane struct {
	run          *run
	first        int
	machines     []actor.Machine
	agents       actor.Relay // empty on the pool
	port         *mailbox.Port
	kappa, sigma bits
	delivery     actor.Delivery
	links        mailbox.Neighbours // of the agent that has the delivery
	bill         func(bytes int)
	address      func(k int) bool // fill, as a value that is made once
	spinner      spinner
	energy       float64 // of the payloads last written
	_            [64]byte
}

// bits holds a schedule's bits for a lane's agents, in this exchange and the next.
type bits struct {
	schedule  Schedule
	now, next []bool
}

func newBits(s Schedule, agents int) bits {
	return bits{s, make([]bool, agents), make([]bool, agents)}
}

func (b *bits) advance(next actor.Tick, first int) {
	if b.schedule != nil {
		copy(b.now, b.next)
		if next.Phase == 0 {
			b.schedule.Fill(next.Round, first, b.next)
		}
	}
}

// work is the lane's goroutine. However it ends, the other lanes end too.
func (l *lane) work() {
	defer l.agents.Stop()
	defer l.run.barrier.abandon()
	defer l.delivery.Catch()
	if l.run.Engine == Actors && !l.startAgents() {
		return
	}
	between := l.run.between
	for l.exchange() {
		if !l.run.barrier.wait(&l.spinner, between) {
			return
		}
	}
}

func (l *lane) startAgents() bool {
	l.address = l.fill
	for _, m := range l.machines {
		if l.run.barrier.broken.Load() {
			return false
		}
		l.agents.Add(m)
	}
	return true
}

// exchange makes one delivery to each agent, and reports whether it got through.
func (l *lane) exchange() bool {
	plan, d := &l.run.plan, &l.delivery
	*d = actor.Delivery{Tick: plan.tick, Next: plan.next, Probe: plan.probe}
	l.kappa.advance(plan.next, l.first)
	l.sigma.advance(plan.next, l.first)
	if l.port.Open(); l.port.NewLinks() {
		d.Links = &l.links
	}
	if l.port.Metered() {
		d.Bill = l.bill
	}
	if !l.deliver() {
		return false
	}
	l.port.Written(d.Agent)
	l.energy = l.port.Seal()
	return true
}

func (l *lane) deliver() bool {
	if l.run.Engine == Actors {
		return l.agents.Deliver(&l.delivery, l.address)
	}
	for k, m := range l.machines {
		if !l.fill(k) {
			return false
		}
		l.delivery.Apply(m)
	}
	return true
}

// fill makes the delivery the one for the lane's k-th agent. It returns false if the run is abandoned.
func (l *lane) fill(k int) bool {
	plan, d := &l.run.plan, &l.delivery
	d.Agent = l.first + k
	l.port.Written(d.Agent - 1)
	d.Tick.Kappa, d.Next.Kappa = l.kappa.now[k], l.kappa.next[k]
	d.Tick.Sigma, d.Next.Sigma = l.sigma.now[k], l.sigma.next[k]
	if plan.receive {
		d.In = l.port.Inbox(d.Agent)
	}
	if d.Links != nil {
		l.introduce()
	}
	if plan.send {
		d.Out = l.port.Outbox(d.Agent)
	}
	return !l.run.barrier.broken.Load()
}

// introduce is apart from fill, whose frame every agent's stack must hold.
//
//go:noinline
func (l *lane) introduce() { l.links = l.port.Neighbours(l.delivery.Agent) }
