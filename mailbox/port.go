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
	post       *Post
	first, end int
	view       View
	out        []float64 // where its agents' next payloads go
	// Room for narrow payloads: their sums, and private stand-ins for the slab
	// read and the share written. Each is nil where it does not pay.
	sums, cached, staged []float64
	heard                network.Matrix // one agent's weights, where faults or reuse change them
	free                 []int32        // rows that its agents may write over, under reuse
	counts, pending      Counts         // of the exchanges that are sealed, and of this one
	billed, billing      int64          // the metered bytes of this exchange, and of the next
	finished             int            // so many agents' squares are in energy
	energy               float64
	_                    [64]byte // keeps other lanes' ports off this one's cache lines
}

// Port returns the port of the agents from first up to end.
func (p *Post) Port(first, end int) *Port {
	port := &Port{post: p, first: first, end: end, view: View{now: &p.now, agents: p.agents, first: first}}
	p.ports = append(p.ports, port)
	if p.reuse != nil {
		for k := 2*end - 1; k >= 2*first; k-- {
			port.free = append(port.free, int32(k))
		}
	}
	if p.faulty || p.reuse != nil {
		port.heard = network.Matrix{Start: make([]int32, 2), Self: make([]float64, 1)}
		return port
	}
	own, width := end-first, 0
	for _, c := range p.channels {
		if c.Width <= narrow {
			width = max(width, c.Width)
		}
	}
	port.sums = make([]float64, own*width)
	const fewestAgents = 64 // that repay a copy
	if own >= fewestAgents && own < p.agents {
		port.staged = make([]float64, own*width)
		if size := p.agents * width; size <= cachedSlab {
			port.cached = make([]float64, size)
		}
	}
	return port
}

// within returns the first numbers of some room, or nil if it is too small.
func within(room []float64, size int) []float64 {
	if size > len(room) {
		return nil
	}
	return room[:size]
}

// share returns the rows of the port's agents in a slab of the next exchange.
func (port *Port) share(slab []float64) []float64 {
	width := port.post.next.Width
	return slab[port.first*width : port.end*width]
}

// Open begins an exchange.
func (port *Port) Open() {
	now, next, v := &port.post.now, &port.post.next, &port.view
	port.out = port.share(next.slab)
	if staged := within(port.staged, len(port.out)); staged != nil {
		port.out = staged
	} else if next.faults != nil && next.faults.Bits > 0 {
		port.out = port.share(next.faults.exact)
	}
	if now.channel == nil {
		return
	}
	v.width, v.matrix, v.heard, v.parts = now.Width, now.links.in, now.slab, now.parts
	v.sums, v.summed = within(port.sums, (port.end-port.first)*now.Width), 0
	if cached := within(port.cached, len(v.heard)); cached != nil {
		copy(cached, v.heard)
		v.heard = cached
	}
	if v.own = v.heard; now.faults != nil && now.faults.Bits > 0 {
		v.own = now.faults.exact
	}
}

// Inbox returns what the agent hears in this exchange, or nil if it is asleep.
func (port *Port) Inbox(agent int) *View {
	port.view.agent = agent
	switch {
	case port.post.faulty:
		return port.faultyInbox(agent)
	case port.post.reuse != nil:
		return port.placedInbox(agent)
	}
	return &port.view
}

// NewLinks reports whether the links of the next exchange may differ from
// this one's. It is false without [Post.Introduce] or links with parts.
func (port *Port) NewLinks() bool { return port.post.newLinks }

// Neighbours returns the agent's links in the next exchange. Ask when
// [Port.NewLinks] holds: they are valid until the end of the next exchange in which it does.
func (port *Port) Neighbours(agent int) Neighbours { return port.post.next.links.neighbours(agent) }

// Outbox returns the place for the agent's payload of the next exchange, or
// nil if it will be asleep. The parts for its out-neighbours follow the payload.
func (port *Port) Outbox(agent int) []float64 {
	next := &port.post.next
	switch {
	case port.post.faulty && next.faults.asleep(next.round, agent):
		return nil
	case next.PerLink > 0:
		return next.draft(agent)
	case next.places != nil:
		port.takeRow(agent)
		return next.payload(agent)
	}
	return row(port.out, agent-port.first, next.Width)
}

// Metered reports whether the senders of the next exchange must call Bill.
func (port *Port) Metered() bool { return port.post.next.Bytes == Metered }

// Bill counts the bytes of all the messages that an agent has just written.
func (port *Port) Bill(bytes int) { port.billing += int64(bytes) }

// Written may be called once the agents up to this one have read their inboxes and written
// their payloads. Wide ones are then summed for [Port.Seal] while they are still in the cache.
func (port *Port) Written(agent int) {
	if port.post.next.Width >= wide {
		port.finish(agent)
	}
}

// finish deals with the wide payloads of the agents up to the last.
func (port *Port) finish(last int) {
	now, next := &port.post.now, &port.post.next
	for ; next.PerLink == 0 && port.first+port.finished <= last; port.finished++ {
		agent, payload := port.first+port.finished, row(port.out, port.finished, next.Width)
		if next.places != nil {
			payload = next.payload(agent)
		}
		if now.places != nil {
			port.freeRows(agent)
		}
		port.energy += kernel.Dot(payload, payload)
	}
}

// Seal ends an exchange. It returns the sum of squares of the payloads just
// written, an early sign of divergence.
func (port *Port) Seal() float64 {
	port.count()
	if port.Written(port.end - 1); port.post.now.places != nil {
		port.freeKeptRows()
	}
	next, energy := &port.post.next, port.energy
	written := port.out[port.finished*next.Width:]
	port.finished, port.energy = 0, 0
	if next.PerLink > 0 {
		for agent := port.first; agent < port.end; agent++ {
			next.post(agent, row(port.out, agent-port.first, next.Width))
		}
		written = next.drafts[next.draftStart(port.first):next.draftStart(port.end)]
	}
	if within(port.staged, len(port.out)) != nil {
		copy(port.share(next.slab), port.out)
	} else if next.faults != nil && next.faults.Bits > 0 {
		for agent := port.first; agent < port.end; agent++ {
			next.faults.encode(row(next.slab, agent, next.Width), next.round, agent)
		}
	}
	return energy + kernel.Dot(written, written)
}

// count adds this exchange's messages to the port's counts.
func (port *Port) count() {
	now, c := &port.post.now, port.pending
	c.Bytes, port.billed, port.billing = port.billed, port.billing, 0
	if port.pending = (Counts{}); now.channel == nil || now.silent() {
		return
	}
	if !port.post.faulty {
		start := now.links.in.Start
		c.Sent = int64(start[port.end] - start[port.first])
		c.Delivered = c.Sent
	}
	if now.Bytes != Metered {
		c.Bytes = c.Sent * now.size(now.round)
	}
	port.counts.add(c)
}
