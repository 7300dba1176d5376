package scheduler

import (
	"github.com/sotto/sotto/actor"
	"github.com/sotto/sotto/mailbox"
)

// lane takes a range of agents through every exchange, one after another.
type lane struct {
	run      *run
	from, to int // its groups
	port     *mailbox.Port
	delivery actor.Delivery
	links    mailbox.Neighbours // of the agent that has the delivery
	bill     func(bytes int)
	first    int              // of the group that has the delivery
	address  func(k int) bool // fill, as a value that is made once
	spinner  spinner
	energy   float64 // of the payloads last written
	load     load
	_        [64]byte
}

func (l *lane) groups() []group { return l.run.groups[l.from:l.to] }

// agents returns the range of the lane's agents.
func (l *lane) agents() (first, end int) {
	last := &l.run.groups[l.to-1]
	return l.run.groups[l.from].first, last.first + len(last.machines)
}

// work is the lane's goroutine. However it ends, the other lanes end too. Once none
// delivers any more, it stops the agents that it started, wherever they have moved.
func (l *lane) work() {
	started := l.groups()
	for k := range started {
		defer started[k].agents.Stop()
	}
	defer l.run.delivering.Wait()
	defer l.run.delivering.Done()
	defer l.run.barrier.abandon()
	defer l.delivery.Catch()
	if l.run.Engine == Actors && !l.startAgents(started) {
		return
	}
	between := l.run.between
	for l.timedExchange() {
		if !l.run.barrier.wait(&l.spinner, between) {
			return
		}
	}
}

func (l *lane) startAgents(groups []group) bool {
	l.address = l.fill
	for k := range groups {
		for _, m := range groups[k].machines {
			if l.run.barrier.broken.Load() {
				return false
			}
			groups[k].agents.Add(m)
		}
	}
	return true
}

// exchange makes one delivery to each agent, and reports whether it got through.
func (l *lane) exchange() bool {
	plan, d := &l.run.plan, &l.delivery
	*d = actor.Delivery{Tick: plan.tick, Next: plan.next, Probe: plan.probe}
	first, end := l.agents()
	l.run.kappa.advance(plan.next, first, end)
	l.run.sigma.advance(plan.next, first, end)
	if l.port.Open(); l.port.NewLinks() {
		d.Links = &l.links
	}
	if l.port.Metered() {
		d.Bill = l.bill
	}
	for k := l.from; k < l.to; k++ {
		if !l.deliver(&l.run.groups[k]) {
			return false
		}
	}
	l.energy = l.port.Seal()
	return true
}

func (l *lane) deliver(g *group) bool {
	if l.first = g.first; l.run.Engine == Actors {
		return g.agents.Deliver(&l.delivery, l.address)
	}
	for k, m := range g.machines {
		if !l.fill(k) {
			return false
		}
		l.delivery.Apply(m)
	}
	return true
}

// fill makes the delivery the one for the group's k-th agent. It returns false if the run is abandoned.
func (l *lane) fill(k int) bool {
	r, d, agent := l.run, &l.delivery, l.first+k
	d.Agent = agent
	l.port.Written(agent - 1)
	d.Tick.Kappa, d.Next.Kappa = r.kappa.now[agent], r.kappa.next[agent]
	d.Tick.Sigma, d.Next.Sigma = r.sigma.now[agent], r.sigma.next[agent]
	if r.plan.receive {
		d.In = l.port.Inbox(agent)
	}
	if d.Links != nil {
		l.introduce()
	}
	if r.plan.send {
		d.Out = l.port.Outbox(agent)
	}
	return !r.barrier.broken.Load()
}

// introduce is apart from fill, whose frame every agent's stack must hold.
//
//go:noinline
func (l *lane) introduce() { l.links = l.port.Neighbours(l.delivery.Agent) }
