package mailbox

import (
	"github.com/sotto/sotto/internal/kernel"
	"github.com/sotto/sotto/network"
)

// A slab of up to this many numbers fits a core's cache. One sequential copy
// each way then costs less than trading its rows one by one with the other cores.
const cachedSlab = 16 << 10

// Port is one lane's access to the post, for a range of agents. In every
// exchange the lane calls Open, then Inbox and Outbox once for each agent, and
// then Seal. Different ports may be used at once.
type Port struct {
	post           *Post
	first, end     int
	view           View
	out            []float64      // where the next payloads go
	cached, staged []float64      // private stand-ins for the slabs read and written, or nil
	faulty         network.Matrix // one agent's row, as the faults leave it
	counts         Counts
	billed         int64    // messages whose bytes are counted
	_              [64]byte // keeps other lanes' ports off this one's cache lines
}

// Port returns the port of the agents from first up to end.
func (p *Post) Port(first, end int) *Port {
	port := &Port{post: p, first: first, end: end, view: View{width: p.width, agents: p.agents, end: end, mixed: make([]float64, mixAhead)}}
	const fewestAgents = 64 // that repay the copy
	if size, own := p.agents*p.width, end-first; p.faults == nil && size <= cachedSlab && own >= fewestAgents && own < p.agents {
		port.cached, port.staged = make([]float64, size), make([]float64, size)
	}
	if p.faults != nil {
		port.faulty = network.Matrix{Start: make([]int32, 2), Self: make([]float64, 1)}
	}
	p.ports = append(p.ports, port)
	return port
}

// Open begins an exchange.
func (port *Port) Open() {
	p, v := port.post, &port.view
	port.out = p.slab(p.exchange + 1)
	if port.staged != nil {
		port.out = port.staged
	}
	if p.exchange >= 0 {
		v.matrix, v.heard, v.mixedTo = p.matrix, p.slab(p.exchange), 0
		if port.cached != nil {
			copy(port.cached, v.heard)
			v.heard = port.cached
		}
		v.own = v.heard
	}
	if p.faults != nil && p.faults.exact != nil {
		v.own, port.out = p.faults.exact, p.faults.exact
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
	return row(port.out, agent, p.width)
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
	written := port.out[port.first*p.width : port.end*p.width]
	if port.staged != nil {
		copy(p.slab(p.exchange + 1)[port.first*p.width:], written)
	}
	return kernel.Dot(written, written)
}
