package setup

import (
	"cmp"
	"context"
	"fmt"

	"github.com/sotto/sotto/internal/catalog"
	"github.com/sotto/sotto/internal/dataset"
	"github.com/sotto/sotto/internal/input"
	"github.com/sotto/sotto/internal/memory"
	"github.com/sotto/sotto/mailbox"
	"github.com/sotto/sotto/protocols"
	"github.com/sotto/sotto/scheduler"
)

func checkAgents(n, limit int) error {
	if n > limit {
		return fmt.Errorf("%d agents are past the limit of %d: use fewer", n, limit)
	}
	return nil
}

// checkLimits refuses a run that is too large, before any of it is allocated.
func checkLimits(ctx context.Context, p *parts, g given, size size, faults mailbox.Faults, options Options) error {
	n := size.agents
	if limit := p.protocol.Is.Needs.MaxAgents; limit > 0 && n > limit {
		return input.About(p.protocol.Name, checkAgents(n, limit))
	}
	if err := checkAgents(n, catalog.MaxAgents); err != nil {
		return input.About("n", err)
	}
	if size.dim > catalog.MaxDim {
		return fmt.Errorf("%d dimensions are past the limit of %d: use fewer", size.dim, catalog.MaxDim)
	}
	if size.rounds > catalog.MaxRounds {
		return fmt.Errorf("rounds: %d is past the limit of %d: use fewer", size.rounds, catalog.MaxRounds)
	}
	arcs, frames := 0.0, g.graph.Frames
	if frames == nil {
		arcs = p.graph.Is.Arcs(p.graph.Values, float64(n))
	}
	for _, frame := range frames {
		arcs += float64(frame.Arcs())
	}
	if arcs > catalog.MaxArcs {
		return fmt.Errorf("graph: %s on %d agents has about %.3g arcs, past the limit of %d: use fewer agents or a sparser graph", p.graph.Name, n, arcs, catalog.MaxArcs)
	}
	const traceRow = 160 // bytes
	need := agentBytes(p.protocol.Is, size, arcs, len(frames), faults, options.Engine) + problemBytes(p, g.data, size) +
		traceRow*float64(size.rounds/traceEvery(size.rounds, options.Every))
	return memory.Claim(ctx, memory.Need{Bytes: need, What: "the run", Fix: smaller(size, options)})
}

func smaller(size size, options Options) string {
	text := "use fewer agents, arcs or dimensions"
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

// agentBytes estimates the memory of the agents and their links at its peak.
func agentBytes(protocol protocols.Protocol, size size, arcs float64, frames int, f mailbox.Faults, engine scheduler.Engine) float64 {
	const (
		number    = 8
		machine   = 400  // a machine's own fields, its wrappers and its schedules
		goroutine = 4800 // its stack, its coroutine and its inbox
		arc       = 32   // its sender and weight, and the lists that it was sorted from
		bySender  = 40   // the same by sender, for two rounds
		vectors   = 12   // a machine's state and scratch, and the probes
	)
	n, dim, needs := float64(size.agents), float64(size.dim), protocol.Needs
	// Exchanges share their slabs, but under faults each has its own.
	exchanges, width, perLink := 1.0, 0.0, 0.0
	for k, e := range protocol.Sizes(size.agents, size.dim) {
		if f.Kinds() == 0 {
			width, perLink = max(width, float64(e.Width)), max(perLink, float64(e.PerLink))
		} else {
			exchanges, width, perLink = float64(k+1), width+float64(e.Width), perLink+float64(e.PerLink)
		}
	}
	window := float64(f.Delay + 1)
	perAgent := machine + number*(vectors*dim+float64(needs.Numbers)+(window+4)*width) + 12*float64(frames)
	perArc := arc + number*(float64(needs.LinkNumbers)+(window+3)*perLink)
	if perLink > 0 || needs.Undirected {
		perArc += bySender
	}
	if engine == scheduler.Actors {
		perAgent += goroutine
	}
	if f.Kinds() != 0 {
		perAgent += number * window * (width + exchanges)
		if f.Conserve {
			perArc += number * width
		} else {
			perArc += number * window * exchanges
		}
	}
	return n*perAgent + arcs*perArc
}

// problemBytes estimates the memory of the problem and its solvers.
func problemBytes(p *parts, data *dataset.Split, size size) float64 {
	oracle := p.protocol.Is.Needs.Oracle
	if p.problem.Is.Numbers == nil || oracle == protocols.Nothing {
		return 0
	}
	n, dim := float64(size.agents), float64(size.dim)
	numbers := p.problem.Is.Numbers(p.problem.Values, n, float64(cmp.Or(size.net.Inputs, size.dim)))
	if data != nil {
		numbers = 6 * float64(len(data.Train.Value))
	}
	if oracle == protocols.Minimisers || p.protocol.Is.Needs.Prox {
		numbers += n * dim * (3*min(dim, 400) + 40) // a factorisation, or a quasi-Newton history
	}
	return 8 * numbers
}

