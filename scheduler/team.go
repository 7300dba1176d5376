package scheduler

import "github.com/sotto/sotto/actor"

// team is a range of agents that stays together, whichever lane has it.
type team struct {
	first        int
	machines     []actor.Machine
	agents       actor.Relay // empty on the pool
	kappa, sigma bits
	_            [64]byte // keeps other lanes' teams off this one's cache lines
}

func newTeam(c *Config, first, end int) team {
	return team{first: first, machines: c.Machines[first:end], kappa: newBits(c.Kappa, end-first), sigma: newBits(c.Sigma, end-first)}
}

// span returns the range of the agents of consecutive teams.
func span(teams []team) (first, end int) {
	last := &teams[len(teams)-1]
	return teams[0].first, last.first + len(last.machines)
}

// bits holds a schedule's bits for a team's agents, in this exchange and the next.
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
