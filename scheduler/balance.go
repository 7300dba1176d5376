package scheduler

import (
	"time"

	"github.com/sotto/sotto/actor"
)

// Cores differ in speed, by design or because another thread shares one for a while,
// and a round waits for the slowest. So neighbouring lanes trade groups of agents.
const (
	// Each group costs a few switches of goroutine, and more of them measured no better.
	groupsPerLane = 6
	// comparedOver is the work after which the lanes' times are compared.
	comparedOver = 150 * time.Microsecond
	// restAfterUndo is the number of comparisons for which two lanes stop trading when a
	// move is undone at once. Their groups differ in cost, or the time was an accident.
	restAfterUndo = 8
)

// group is some consecutive agents, who change lanes together.
type group struct {
	first    int
	machines []actor.Machine
	agents   actor.Relay // empty on the pool
}

// splitAgents cuts the agents into groups for so many lanes.
func splitAgents(machines []actor.Machine, lanes int) []group {
	n, count := len(machines), min(len(machines), groupsPerLane*lanes)
	if lanes == 1 {
		count = 1
	}
	groups := make([]group, count)
	for k := range groups {
		first, end := k*n/count, (k+1)*n/count
		groups[k].first, groups[k].machines = first, machines[first:end]
	}
	return groups
}

// load is how long a lane's rounds take, and how it has traded with the following lane.
type load struct {
	round  time.Duration // so far
	best   time.Duration // of the rounds since the last comparison, since an interruption may have slowed any
	gained int           // groups, at the last comparison: 1, 0 or −1
	rest   int           // comparisons to sit out
}

func (l *lane) timedExchange() bool {
	if len(l.run.lanes) == 1 {
		return l.exchange()
	}
	start := time.Since(l.run.start)
	through := l.exchange()
	l.load.round += time.Since(l.run.start) - start
	return through
}

// balance runs at the barrier, once a round.
func (r *run) balance() {
	worked := r.lanes[0].load.round
	for _, l := range r.lanes {
		if r.uncompared == 0 || l.load.round < l.load.best {
			l.load.best = l.load.round
		}
		l.load.round = 0
	}
	if r.uncompared += worked; r.uncompared >= comparedOver {
		for k, l := range r.lanes[1:] {
			r.lanes[k].trade(l)
		}
		r.uncompared = 0
	}
}

// trade moves a group between the lane and the following one, if they would then finish sooner.
func (l *lane) trade(following *lane) {
	gain := 0
	switch {
	case l.load.rest > 0:
		l.load.rest--
	case l.canTake(following, following.from):
		gain = 1
	case following.canTake(l, l.to-1):
		gain = -1
	}
	if gain*l.load.gained < 0 {
		l.load.rest = restAfterUndo
	}
	if l.load.gained = gain; gain != 0 {
		boundary := l.run.groups[l.to+gain].first
		following.load.best -= following.timeFor(boundary - l.run.groups[l.to].first)
		l.to, following.from = l.to+gain, following.from+gain
		l.port.Shift(following.port, boundary)
	}
}

// canTake reports whether the lane, with one of another's groups, would still finish clearly before that one does now.
func (l *lane) canTake(other *lane, group int) bool {
	more := l.timeFor(len(l.run.groups[group].machines))
	return len(other.groups()) > 1 && l.load.best+more+more/4 < other.load.best
}

// timeFor estimates how long the lane takes for so many agents.
func (l *lane) timeFor(agents int) time.Duration {
	first, end := l.agents()
	return l.load.best * time.Duration(agents) / time.Duration(end-first)
}
