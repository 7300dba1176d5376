package certificate

import (
	"cmp"
	"context"
	"fmt"

	"github.com/sotto/sotto/internal/memory"
	"github.com/sotto/sotto/internal/program"
)

// The budget of each pass. It is counted, not timed, so that a run's ε does not
// depend on the machine. A unit of work is one term added to a linear form.
const (
	mostWork = 3_000_000_000
	// After costlyWork, old inputs get a quicker bound, which may be looser.
	// Old are all but an agent's latest so many.
	costlyWork, recentInputs = 200_000_000, 32
	// mostTerms bounds those of one round, at 32 bytes each.
	mostTerms = 8_000_000
	// workOfAValue is that of one operation, for one agent or link.
	workOfAValue = 12
)

// budget is what a pass remembers of its spending.
type budget struct {
	ctx     context.Context
	costly  int // the work from which old inputs get the quicker bound
	checked int // the work at which the context was last asked
	values  int // that a round computes
	growth  memory.Growth
	spent   []int // the work at each forecast
}

// limit is a failure of the method, which says nothing against the protocol.
type limit struct{ error }

func (p *pass) rounding() error {
	return limit{fmt.Errorf("by round %d the coefficients of %s cancel, fade or grow too far for floating point: use fewer rounds, or less extreme numbers", p.round, p.Program.Path)}
}

func (p *pass) overBudget(resource string) error {
	return limit{fmt.Errorf("the certificate of %d agents over %d rounds would pass its budget of %s: use fewer rounds, agents or links", p.Agents, p.Rounds, resource)}
}

func (p *pass) overWork() error {
	return p.overBudget(fmt.Sprintf("%d billion operations", mostWork/1_000_000_000))
}
func (p *pass) overMemory() error { return p.overBudget(fmt.Sprintf("%d MB", mostTerms*32/1_000_000)) }

// afford refuses a run that would pass the budget even if every value were known.
func (p *pass) afford() error {
	count := func(b program.Block) (values int) {
		for _, op := range b.Ops {
			if op.Shape.Is(program.PerLink) {
				values += p.Network.Graph().Arcs()
			} else {
				values += p.Agents
			}
		}
		return values
	}
	round := count(p.Program.Round)
	switch p.values = max(round, count(p.Program.Start), count(p.Program.Estimate)); {
	case p.values > mostTerms:
		return p.overMemory()
	case float64(round)*workOfAValue*float64(p.Rounds) > mostWork && p.Network.Fixed():
		return p.overWork()
	}
	return p.claimMemory(0)
}

// claimMemory fails if the process has no room for a round of so many terms. That is an
// error of the run, unlike passing the budget, since an ε must not depend on the machine.
func (p *pass) claimMemory(terms int) error {
	const column, bound, value, term = 400, 32, 64, 40 // bytes
	columns := max(len(p.inputs), p.Agents)
	return p.growth.Reach(p.ctx, column*float64(columns)+bound*float64(len(p.upper))+value*float64(p.values)+term*float64(terms))
}

// check is cheap enough to call after every form.
func (p *pass) check() error {
	const often = 1 << 17
	switch work := p.view.Work; {
	case work > mostWork:
		return p.overWork()
	case p.view.Terms+p.values > mostTerms:
		return p.overMemory()
	case work > p.checked+often:
		p.checked = work
		return cmp.Or(p.ctx.Err(), p.claimMemory(p.view.Terms))
	}
	return nil
}

// forecast gives up early where every round brings new noise, the work of a round
// is not falling, and the rest would not fit at that pace. A lower bound goes on,
// since it holds however far it gets.
func (p *pass) forecast() error {
	const rounds = recentInputs
	if p.round%rounds != 0 || p.view.Work < costlyWork || p.linear || p.Program.Round.Count(p.noise) == 0 {
		return nil
	}
	p.spent = append(p.spent, p.view.Work)
	if k := len(p.spent) - 1; k >= 2 {
		pace, before := p.spent[k]-p.spent[k-1], p.spent[k-1]-p.spent[k-2]
		if pace >= before && float64(p.spent[k])+float64(pace)*float64(p.Rounds-p.round)/rounds > mostWork {
			return p.overWork()
		}
	}
	return nil
}
