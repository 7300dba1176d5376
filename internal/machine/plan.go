// Package machine runs a [program.Program] as an agent's [actor.Machine].
//
// [NewPlan] compiles the program once, to instructions that all agents share.
// Each agent has one slab of registers: its own first, and then a frame for each
// link. A round allocates nothing. Large models that keep nothing between rounds share slabs.
package machine

import (
	"github.com/sotto/sotto/internal/program"
)

// Plan is a program compiled for one dimension. It never changes.
type Plan struct {
	// Numbers is the length of an agent's slab without its links, and LinkNumbers
	// that of each link's frame.
	Numbers, LinkNumbers int

	program *program.Program
	dim     int

	setup, start []instruction // setup works out the numbers that never change
	exchanges    []exchange
	finish       []instruction // ends the round
	estimate     exchange      // whose payload is the estimate

	x                 register
	scratch, solution register      // for topk and prox
	limited           []instruction // never run: their arguments are checked before the run
}

// exchange is the work up to a send, the send, and the reading of what arrives.
type exchange struct {
	compute            []instruction
	send, bill, listen []instruction
	width, linkWidth   int // of the payload's common part, and of each link's own
}

// register is a place in the slab.
type register struct {
	at, size int
	stride   int // from one link's frame to the next, or 0 if it is the agent's own
}

// The first numbers of a slab, and those of a link's frame.
const (
	atTime = iota
	atStep
	atKappa
	atSigma
	atDegree
	atOutDegree
	atOwnWeight
	headerSize
)

const (
	atWeight = iota
	atSide
	linkHeaderSize
)

// kind is what an instruction does to its destination.
type kind uint8

const (
	// The commonest arithmetic has a kind of its own.
	addNumbers kind = iota
	subtractNumbers
	multiplyNumbers
	divideVector // by a number
	combine1     // sums of so many vectors, each times a number
	combine2
	combine3

	arithmetic // any other, by [program.Code.Apply]
	copyValue
	gradient
	function     // any other operation, by its code
	compressedTo // the bytes of a compressor's result
	eachLink     // carries out its body for every link

	// These deal with a payload, from the instruction's offset on.
	put
	putStep // puts a·u + b·(the gradient at a point), which it forms in the payload
	bill
	hearMix
	hearSum
	hearLinks
)

// maxTerms is the most vectors that one pass combines.
const maxTerms = 3

type instruction struct {
	kind kind
	dst  register
	// A combination has a factor and a vector for each term.
	args   [2 * maxTerms]register
	signs  [maxTerms]float64
	offset int
	op     *program.Op
	body   []instruction
}

// NewPlan compiles a program for vectors of the given dimension.
func NewPlan(p *program.Program, dim int) *Plan {
	plan := &Plan{program: p, dim: dim, exchanges: make([]exchange, max(1, len(p.Exchanges)))}
	l := newLowering(plan)
	start, round, estimate := l.block(&p.Start), l.block(&p.Round), l.block(&p.Estimate)
	round = fuseSteps(round)
	for _, steps := range [][]step{start, round, estimate} {
		l.slab.allocate(steps)
	}

	plan.Numbers = l.slab.own
	if _, ok := p.PerLink(); ok {
		plan.LinkNumbers = l.slab.link
	}
	plan.x, plan.scratch, plan.solution = l.slab.register(l.state[0]), l.slab.register(l.scratch), l.slab.register(l.solution)
	for _, s := range l.limited {
		plan.limited = append(plan.limited, l.slab.instruction(s))
	}
	for _, s := range l.setup {
		plan.setup = l.slab.add(plan.setup, s)
	}
	for _, s := range start {
		plan.start = l.slab.add(plan.start, s)
	}
	for _, s := range round {
		if s.stage < len(p.Exchanges) {
			plan.exchanges[s.stage].add(&l.slab, s)
		} else {
			plan.finish = l.slab.add(plan.finish, s)
		}
	}
	for _, s := range estimate {
		plan.estimate.add(&l.slab, s)
	}
	return plan
}

func (e *exchange) add(slab *layout, s step) {
	switch s.kind {
	case put, putStep:
		e.send = append(e.send, slab.instruction(s))
	case bill:
		e.bill = append(e.bill, slab.instruction(s))
	case hearMix, hearSum, hearLinks:
		e.listen = append(e.listen, slab.instruction(s))
	default:
		e.compute = slab.add(e.compute, s)
	}
}
