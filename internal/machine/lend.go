package machine

import (
	"slices"
	"sync"

	"github.com/sotto/sotto/actor"
	"github.com/sotto/sotto/mailbox"
)

// In a program such as x = mix(x - step*grad(x)), all that an agent knows is in the
// messages once it has sent. Its slab can then serve the next agent, who finds it
// in the cache, where its own would have to come from main memory.

// lendFrom is the dimension from which that pays.
const lendFrom = 1 << 14

// lender is a machine that has a slab only from Receive until the next Send.
type lender struct {
	*machine
	slabs *sync.Pool // of the run
	held  *[]float64 // the slab as the pool keeps it, or nil
}

// Send implements [actor.Machine].
func (m *lender) Send(t actor.Tick, payload []float64) {
	m.machine.Send(t, payload)
	m.slabs.Put(m.held)
	m.held, m.slab = nil, nil
}

// Estimate implements [actor.Machine].
func (m *lender) Estimate(t actor.Tick, x []float64) {
	if m.held == nil {
		panic("equations: an agent has no estimate between Send and Receive: ask before a round, or after it")
	}
	m.machine.Estimate(t, x)
}

// Receive implements [actor.Machine].
func (m *lender) Receive(t actor.Tick, view *mailbox.View) {
	m.held = m.slabs.Get().(*[]float64)
	m.slab = *m.held
	m.run(m.plan.setup, 0)
	m.begin(t)
	m.machine.Receive(t, view)
}

// forgets reports whether nothing that a machine holds when it has sent is read
// again, but for the tick and the numbers that never change.
func (plan *Plan) forgets() bool {
	e := &plan.exchanges[0]
	if len(plan.exchanges) > 1 || plan.LinkNumbers > 0 || plan.solution.size > 0 || len(e.bill) > 0 {
		return false
	}
	tick := register{size: atSigma + 1}
	return readsOnlyWhatItWrites(tick, plan.setup, e.listen, plan.finish, e.compute, e.send) &&
		readsOnlyWhatItWrites(tick, plan.setup, e.listen, plan.finish, plan.estimate.compute, plan.estimate.send)
}

// readsOnlyWhatItWrites reports whether every argument is the given register or the result of an earlier instruction.
func readsOnlyWhatItWrites(given register, lists ...[]instruction) bool {
	written := []register{given}
	for _, in := range slices.Concat(lists...) {
		for _, arg := range in.args {
			holds := func(r register) bool { return r.at <= arg.at && arg.at+arg.size <= r.at+r.size }
			if !slices.ContainsFunc(written, holds) {
				return false
			}
		}
		written = append(written, in.dst)
	}
	return true
}
