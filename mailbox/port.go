package mailbox

import (
	"github.com/sotto/sotto/internal/kernel"
	"github.com/sotto/sotto/network"
)

// A lane writes narrow payloads in private, and hands them over in one copy. It
// reads a small slab from a private copy too. A sequential copy costs less than
// trading the rows one by one with the other cores.
const (
	narrow     = 32       // numbers in a payload
	cachedSlab = 16 << 10 // numbers that fit a core's cache
)

// Port is one lane's access to the post, for a range of agents. In every
// exchange the lane calls Open, then Inbox and Outbox once for each agent, and
// then Seal. Different ports may be used at once.
type Port struct {
	post           *Post
	first, end     int
	view           View
	out            []float64      // where its agents' next payloads go
	cached, staged []float64      // private stand-ins for the slab read and the share written, or nil
	faulty         network.Matrix // one agent's row, as the faults leave it
	counts         Counts
	billed         int64    // messages whose bytes are counted
	_              [64]byte // keeps other lanes' ports off this one's cache lines
}

// Port returns the port of the agents from first up to end.
func (p *Post) Port(first, end int) *Port {
	port := &Port{post: p, first: first, end: end, view: View{width: p.width, agents: p.agents, first: first}}
	p.ports = append(p.ports, port)
	if p.faults != nil {
		port.faulty = network.Matrix{Start: make([]int32, 2), Self: make([]float64, 1)}
		return port
	}
	if p.width > narrow {
		return port
	}
	own := end - first
	port.view.sums = make([]float64, own*p.width)
	const fewestAgents = 64 // that repay a copy
	if own >= fewestAgents && own < p.agents {
		port.staged = make([]float64, own*p.width)
		if size := p.agents * p.width; size <= cachedSlab {
			port.cached = make([]float64, size)
		}
	}
	return port
}

// share returns the rows of the port's agents in a slab.
func (port *Port) share(slab []float64) []float64 {
	return slab[port.first*port.post.width : port.end*port.post.width]
}

// Open begins an exchange.
func (port *Port) Open() {
	p, v := port.post, &port.view
	port.out = port.share(p.slab(p.exchange + 1))
	if port.staged != nil {
		port.out = port.staged
	}
	if p.exchange >= 0 {
		v.matrix, v.heard, v.summed = p.matrix, p.slab(p.exchange), 0
		if port.cached != nil {
			copy(port.cached, v.heard)
			v.heard = port.cached
		}
		v.own = v.heard
	}
	if p.faults != nil && p.faults.exact != nil {
		v.own, port.out = p.faults.exact, port.share(p.faults.exact)
	}
}

// Inbox returns what the agent hears in this exchange, or nil if it is asleep.
func (port *Port) Inbox(agent int) *View {
	port.view.agent = agent
	if port.post.faults != nil {
		return port.faultyInbox(agent)
	}
	return &port.view
}

// Outbox returns the place for the agent's payload of the next exchange, or
// nil if it will be asleep.
func (port *Port) Outbox(agent int) []float64 {
	p := port.post
	if p.faults != nil && p.faults.asleep(p.exchange+1, agent) {
		return nil
	}
	return row(port.out, agent-port.first, p.width)
}

// Seal ends an exchange. It returns the sum of squares of the payloads just
// written, an early sign of divergence.
func (port *Port) Seal() float64 {
	p := port.post
	switch {
	case p.faults == nil && p.exchange >= 0:
		arcs := int64(p.matrix.Start[port.end] - p.matrix.Start[port.first])
		port.counts.Sent += arcs
		port.counts.Delivered += arcs
	case p.faults != nil && p.faults.Bits > 0:
		for agent := port.first; agent < port.end; agent++ {
			p.faults.encode(row(p.slab(p.exchange+1), agent, p.width), p.exchange+1, agent)
		}
	}
	port.counts.Bytes += (port.counts.Sent - port.billed) * p.faults.size(p.exchange, p.width)
	port.billed = port.counts.Sent
	if port.staged != nil {
		copy(port.share(p.slab(p.exchange+1)), port.staged)
	}
	return kernel.Dot(port.out, port.out)
}
