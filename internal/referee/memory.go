package referee

import (
	"cmp"
	"context"
	"fmt"
	"runtime"

	"github.com/sotto/sotto/adversary"
	"github.com/sotto/sotto/internal/memory"
	"github.com/sotto/sotto/internal/wiretap"
)

const (
	number = 8   // bytes
	slack  = 1.1 // for garbage that the collector has yet to reach
)

// ClaimMemory refuses a run that does not fit in memory with its tap and its attack. The threat may be nil.
func (t *Threat) ClaimMemory(ctx context.Context, lanes int, taped bool) error {
	if t == nil || len(t.Victims) == 0 && !taped {
		return nil
	}
	need := memory.Need{Bytes: t.run.Bytes + t.tapBytes(), What: "the run with its tape", Fix: "use fewer agents, arcs or dimensions"}
	if len(t.Victims) > 0 {
		workers := min(cmp.Or(lanes, runtime.GOMAXPROCS(0)), len(t.Victims))
		need.Bytes += slack * t.attackBytes(workers)
		need.What, need.Fix = fmt.Sprintf("the run with the attack %s", t.attack.Name), "use fewer rounds, dimensions or -victims"
		if t.plan != nil {
			need.Fix += ", or a lower effort"
		} else if workers > 1 {
			need.Fix += ", or -lanes 1"
		}
	}
	return memory.Claim(ctx, need)
}

// tapBytes is the tap's queue, which holds many small captures or one large one, and
// the record's own copy of a graph that changes.
func (t *Threat) tapBytes() float64 {
	const mostCaptures, queue, arc = 64, 16 * memory.MiB, 12
	p, arcs := t.public, float64(t.public.Network.Graph().Arcs())
	capture := number * (float64(p.Agents)*float64(p.Width+1) + arcs*float64(p.PerLink+min(p.PerLink, 2)))
	bytes := min(mostCaptures*capture, max(queue, capture))
	if !p.Network.Fixed() {
		bytes += arc * arcs
	}
	return bytes
}

// attackBytes is the record, the truth, the guesses and their scores, with the working
// space of so many workers. A plugged-in attack is taken to need as much of that as ours.
func (t *Threat) attackBytes(workers int) float64 {
	const scores = 12 // numbers, for each victim and round
	p := t.public
	each, shared := t.heldNumbers()
	rounds, victims := float64(p.Rounds), float64(len(t.Victims))
	if t.plan != nil {
		working := t.plan.Numbers(workers) + rounds*victims*scores
		if wantsRow(t.attack.Is, t.access) {
			working += float64(workers) * t.workingNumbers()
		}
		return number*working + t.run.Bytes // a copy is as large as the run
	}
	return number * (rounds*(float64(shared)+victims*float64(each+scores)) + float64(workers)*t.workingNumbers())
}

// heldNumbers returns how many numbers are kept in each round: for every victim, and besides.
func (t *Threat) heldNumbers() (each, shared int) {
	each, shared = wiretap.RecordSize(t.public, t.access)
	return each + 4*t.public.Dim + 2, shared // a gradient, its point and a bit of a schedule, true and guessed
}

// workingNumbers is what the attack takes while it works on one victim: some series
// of a vector for each round, such as the residuals, and some numbers about each round.
func (t *Threat) workingNumbers() float64 {
	p := t.public
	series, perRound, besides := 4.0, 12.0, 0.0
	switch {
	case t.attack.Name == "decode": // it fits a model of the gradients, more than once
		series = 12
	case wantsRow(t.attack.Is, t.access) && p.Net.Classes > 0:
		series = 12
	case wantsRow(t.attack.Is, t.access):
		series, perRound = 8, 50
	}
	if t.access&adversary.Blind != 0 { // a regression on every agent, over the rounds of the signal
		const mostRounds, mostAxes, copies = 2000, 30, 3
		signal := min(max(p.Rounds/10, 4*p.Agents+2*mostAxes), p.Rounds, mostRounds)
		besides = copies * float64(p.Agents*signal*min(p.Dim, mostAxes))
	}
	return float64(p.Rounds)*(series*float64(p.Dim)+perRound) + besides
}
