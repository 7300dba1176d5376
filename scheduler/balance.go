package scheduler

import (
	"math"
	"time"
)

// Cores differ in speed, by design or because they are shared, and every round waits
// for the slowest lane. So teams move between neighbouring lanes until the lanes take
// equally long. Which lane has an agent changes no bit of the result.
const (
	teamsInALane  = 10   // at the start
	smallestTeam  = 8    // agents; with fewer, lanes keep what they have
	balanceEvery  = 16   // rounds
	worthwhileCut = 0.04 // of a round's time, which repays filling another core's cache
)

// teamsPerLane returns into how many teams each lane's agents are split.
func teamsPerLane(agents, lanes, cores int) int {
	if lanes == 1 || lanes > cores || agents < lanes*teamsInALane*smallestTeam {
		return 1
	}
	return teamsInALane
}

// pace is the time that a lane works in a round. The fastest round stands for
// all, since the others may have been interrupted.
type pace struct{ current, fastest time.Duration }

func (p *pace) endRound() {
	if p.fastest == 0 || p.current < p.fastest {
		p.fastest = p.current
	}
	p.current = 0
}

// load is a lane's number of teams, and the time that a round of them takes.
type load struct {
	teams int
	time  time.Duration
}

func (l load) speed() float64 { return float64(l.teams) / float64(max(l.time, 1)) }

// even shares the teams out in proportion to the lanes' speeds, at least one each,
// and reports whether that would shorten a round enough to be worth doing.
func even(loads []load) bool {
	teams, speed, slowest := 0, 0.0, time.Duration(0)
	for _, l := range loads {
		teams, speed, slowest = teams+l.teams, speed+l.speed(), max(slowest, l.time)
	}
	predicted := 0.0
	for k, l := range loads {
		lanesAfter := len(loads) - 1 - k
		share := min(max(int(math.Round(float64(teams)*l.speed()/speed)), 1), teams-lanesAfter)
		if lanesAfter == 0 {
			share = teams
		}
		loads[k].teams, predicted = share, max(predicted, float64(share)/l.speed())
		teams, speed = teams-share, speed-l.speed()
	}
	return predicted < (1-worthwhileCut)*float64(slowest)
}

// balance runs at the barrier.
func (r *run) balance() {
	for k, l := range r.lanes {
		r.loads[k], l.pace.fastest = load{len(l.teams), l.pace.fastest}, 0
	}
	if !even(r.loads) {
		return
	}
	left := r.teams
	for k, l := range r.lanes {
		l.teams, left = left[:r.loads[k].teams], left[r.loads[k].teams:]
		l.port.Move(span(l.teams))
	}
}
