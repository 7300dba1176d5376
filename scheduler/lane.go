package scheduler

import (
	"time"

	"github.com/sotto/sotto/actor"
	"github.com/sotto/sotto/mailbox"
)

// lane takes some teams of agents through every exchange, one agent after another.
type lane struct {
	run      *run
	teams    []team
	team     *team // that has the delivery
	port     *mailbox.Port
	delivery actor.Delivery
	links    mailbox.Neighbours // of the agent that has the delivery
	spinner  spinner
	pace     pace
	energy   float64 // of the payloads last written

	// Method values, made once.
	bill    func(bytes int)
	address func(k int) bool

	_ [64]byte
}

func newLane(r *run, teams []team) *lane {
	l := &lane{run: r, teams: teams, port: r.Post.Port(span(teams))}
	l.bill, l.address = l.port.Bill, l.fill
	return l
}

// work is the lane's goroutine. However it ends, the other lanes end too.
func (l *lane) work() {
	defer l.run.barrier.abandon()
	defer l.delivery.Catch()
	if l.run.Engine == Actors && !l.startAgents() {
		return
	}
	between := l.run.between
	for l.timedExchange() {
		if !l.run.barrier.wait(&l.spinner, between) {
			return
		}
	}
}

func (l *lane) startAgents() bool {
	for k := range l.teams {
		for _, m := range l.teams[k].machines {
			if l.run.barrier.broken.Load() {
				return false
			}
			l.teams[k].agents.Add(m)
		}
	}
	return true
}

func (l *lane) stopAgents() {
	for k := range l.teams {
		l.teams[k].agents.Stop()
	}
}

// timedExchange is exchange, timed if the lanes are to be balanced.
func (l *lane) timedExchange() bool {
	if l.run.loads == nil {
		return l.exchange()
	}
	start := time.Now()
	through := l.exchange()
	if l.pace.current += time.Since(start); l.run.plan.next.Phase == 0 {
		l.pace.endRound()
	}
	return through
}

// exchange makes one delivery to each agent, and reports whether it got through.
func (l *lane) exchange() bool {
	plan, d := &l.run.plan, &l.delivery
	*d = actor.Delivery{Tick: plan.tick, Next: plan.next, Probe: plan.probe}
	if l.port.Open(); l.port.NewLinks() {
		d.Links = &l.links
	}
	if l.port.Metered() {
		d.Bill = l.bill
	}
	for k := range l.teams {
		if !l.deliver(&l.teams[k]) {
			return false
		}
	}
	l.energy = l.port.Seal()
	return true
}

func (l *lane) deliver(t *team) bool {
	l.team = t
	t.kappa.advance(l.run.plan.next, t.first)
	t.sigma.advance(l.run.plan.next, t.first)
	if l.run.Engine == Actors {
		if !t.agents.Deliver(&l.delivery, l.address) {
			return false
		}
	} else {
		for k, m := range t.machines {
			if !l.fill(k) {
				return false
			}
			l.delivery.Apply(m)
		}
	}
	return true
}

// fill makes the delivery the one for the team's k-th agent. It returns false if the run is abandoned.
func (l *lane) fill(k int) bool {
	plan, t, d := &l.run.plan, l.team, &l.delivery
	d.Agent = t.first + k
	l.port.Written(d.Agent - 1)
	d.Tick.Kappa, d.Next.Kappa = t.kappa.now[k], t.kappa.next[k]
	d.Tick.Sigma, d.Next.Sigma = t.sigma.now[k], t.sigma.next[k]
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
