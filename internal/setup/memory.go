package setup

import (
	"cmp"
	"context"
	"runtime"

	"github.com/sotto/sotto/internal/catalog"
	"github.com/sotto/sotto/internal/dataset"
	"github.com/sotto/sotto/internal/memory"
	"github.com/sotto/sotto/mailbox"
	"github.com/sotto/sotto/protocols"
	"github.com/sotto/sotto/scheduler"
)

// Sizes in bytes. A long test at the root of the module holds the estimates to measured peaks.
const (
	number = 8
	// goroutineBytes is an agent's stack, coroutine and inbox under the engine actors.
	goroutineBytes = 4800
)

// claimMemory refuses a run that would not fit, before any of it is built. It returns
// the part of the run's bytes that the rounds take, once the network and the problem are there.
func claimMemory(ctx context.Context, p *parts, g given, size size, faults mailbox.Faults, options Options) (running float64, err error) {
	const (
		traceRow   = 250
		accountant = 80 * memory.MiB // its longest Fourier transform
		slack      = 1.15            // the allocator rounds sizes up, and the collector needs room to work in
	)
	trace := traceRow * float64(size.rounds/traceEvery(size.rounds, options.Every))
	running = slack * (agentBytes(p, size) + linkBytes(p, size, countArcs(p, g, size), faults) + solverBytes(p, g.data, size) + trace)
	if options.Engine == scheduler.Actors {
		running += float64(size.agents) * (goroutineBytes + deeperStack(p))
	}
	if p.protectsRows() && p.scenario.Batch > 0 {
		running += accountant
	}
	built := slack * (networkBytes(p, g, size) + problemBytes(p, g.data, size))
	return running, memory.Claim(ctx, memory.Need{Bytes: built + running, What: "the run", Fix: smaller(p, size, options)})
}

// deeperStack is the bytes by which a local solve grows an agent's stack, with the smaller stacks that it leaves behind.
func deeperStack(p *parts) float64 {
	switch {
	case !p.solvesLocally():
		return 0
	case p.fitsNet():
		return 12 << 10
	}
	return 4 << 10
}

// smaller says how a run could take less memory.
func smaller(p *parts, size size, options Options) string {
	text := "use fewer agents, arcs or dimensions"
	if p.problem.Is.Fit != nil {
		text = "use fewer agents, arcs, dimensions or rows"
	}
	if size.net.Hidden > 0 {
		text += ", or fewer hidden units"
	}
	if options.Engine == scheduler.Actors {
		text += ", or -engine pool"
	}
	if options.Every > 0 {
		text += ", or a larger -every"
	}
	return text
}

// networkBytes is the graph and its weights, with the lists that they are made from.
func networkBytes(p *parts, g given, size size) float64 {
	const arc, agent = 16, 24
	n := float64(size.agents)
	bytes := (arc+p.graph.Is.Scratch)*countArcs(p, g, size) + agent*n*float64(max(len(g.graph.Frames), 1))
	if g.weights != nil { // it is held in full, and again if it needs scaling
		bytes += 2*number*n*n + 4*arc*float64(g.weights.Entries())
	}
	return bytes
}

// agentBytes is the machines, and what is measured of them.
func agentBytes(p *parts, size size) float64 {
	const machine = 250 // its own fields, its wrappers and its schedules
	protocol, bytes := p.protocol.Is, float64(machine)
	vectors := 3.0 // the starting point, and an estimate in each of two probes
	if protocol.Needs.Oracle != protocols.Nothing {
		vectors += 2 // time averages, likewise
	}
	switch {
	case protocol.Equations != nil: // they declare all their numbers
		bytes += machine
	case protocol.Needs.Oracle != protocols.Nothing:
		vectors += 4
		bytes += number * float64(max(protocol.PayloadWidth(size.agents, size.dim)-2*size.dim, 0)) // it keeps what it sends
	}
	if p.mask.Is {
		vectors++
	}
	if p.dp.Is != nil || p.scenario.Batch > 0 {
		bytes += machine
	}
	return float64(size.agents) * (bytes + number*(vectors*float64(size.dim)+float64(protocol.Needs.Numbers)))
}

// linkBytes is the messages under way, and what is kept for each link.
func linkBytes(p *parts, size size, arcs float64, f mailbox.Faults) float64 {
	const (
		drawn    = 8  // where links fail, each round has a graph and weights of its own
		bySender = 40 // the same by sender, for two rounds
		narrow   = 32 // numbers, up to which a lane keeps its own sums and copies of payloads
	)
	protocol, faulty := p.protocol.Is, f.Kinds() != 0
	// Exchanges share their slabs, but under faults each has its own.
	exchanges, width, perLink := 1.0, 0.0, 0.0
	for k, e := range protocol.Sizes(size.agents, size.dim) {
		if faulty {
			exchanges, width, perLink = float64(k+1), width+float64(e.Width), perLink+float64(e.PerLink)
		} else {
			width, perLink = max(width, float64(e.Width)), max(perLink, float64(e.PerLink))
		}
	}
	window := float64(f.Delay + 1)
	perAgent := number * ((window+1)*width + 2*min(width, narrow))
	perArc := number * (float64(protocol.Needs.LinkNumbers) + (window+3)*perLink)
	if perLink > 0 {
		perAgent += number * 2 * width
	}
	if perLink > 0 || protocol.Needs.Undirected || protocol.Equations != nil {
		perArc += bySender
	}
	if p.graph.Values.Number("keep") < 1 {
		perArc += drawn
	}
	if f.Bits > 0 {
		perAgent += number * width
	}
	switch {
	case faulty && f.Conserve:
		perAgent, perArc = perAgent+number*window*(width+exchanges), perArc+number*width
	case faulty:
		perAgent, perArc = perAgent+number*window*exchanges, perArc+number*window*exchanges
	}
	return float64(size.agents)*perAgent + arcs*perArc
}

// problemBytes is the objectives. The rows are nil unless the user gave some, which are in memory already.
func problemBytes(p *parts, rows *dataset.Split, size size) float64 {
	const entry, row = 32, 80 // sorted by owner, and packed for the kernels
	switch numbers := p.problem.Is.Numbers; {
	case numbers == nil || p.protocol.Is.Needs.Oracle == protocols.Nothing:
		return 0
	case rows != nil:
		return entry*float64(len(rows.Train.Value)) + row*float64(len(rows.Train.Labels))
	default:
		return number * numbers(p.problem.Values, float64(size.agents), float64(cmp.Or(size.net.Inputs, size.dim)))
	}
}

// solverBytes is the working space of the central solver, the agents' own solvers, a net's passes and the predictions.
func solverBytes(p *parts, rows *dataset.Split, size size) float64 {
	const centralDense, localDense = 1500, 300 // the dimensions up to which package problem forms Hessians
	needs, dim, numbers := p.protocol.Is.Needs, float64(size.dim), 0.0
	if needs.Oracle == protocols.Nothing {
		return 0
	}
	if p.problem.Is.Fit != nil && !p.hasHiddenLayer() {
		numbers += solverNumbers(dim, centralDense)
		if dim <= centralDense {
			numbers += dim * dim // to see whether the minimiser is unique
		}
	}
	if p.solvesLocally() {
		numbers += float64(size.agents) * solverNumbers(dim, localDense)
	}
	if net := size.net; net.Classes > 0 {
		const passRows = 64 // or more, if the net is narrow
		numbers += float64(runtime.GOMAXPROCS(0)) * (2*dim + passRows*float64(net.Inputs+4*net.Hidden+4*net.Classes))
		if net.Hidden > 0 {
			numbers += float64(runtime.GOMAXPROCS(0)) * passRows * float64(net.Inputs) // the weights in float32
		}
	}
	if p.problem.Is.Fit != nil {
		const prediction = 12 // numbers, besides a probability for each class
		numbers += testRows(p, rows, size) * float64(prediction+size.net.Classes)
	}
	return number * numbers
}

// solverNumbers is what a solver holds: its vectors, a quasi-Newton history, and up to so many dimensions a Hessian.
func solverNumbers(dim, dense float64) float64 {
	const fields, vectors, history = 120, 16, 12
	numbers := fields + dim*(vectors+2*min(dim+1, history))
	if dim <= dense {
		numbers += dim * dim
	}
	return numbers
}

func (p *parts) solvesLocally() bool {
	needs := p.protocol.Is.Needs
	return needs.Oracle == protocols.Minimisers || needs.Prox
}

func testRows(p *parts, rows *dataset.Split, size size) float64 {
	switch {
	case rows == nil:
		return p.scenario.Holdout * float64(size.agents) * catalog.GeneratedRows(p.problem.Values)
	case rows.Tested:
		return float64(len(rows.Test.Labels))
	}
	return 0
}
