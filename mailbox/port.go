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
	plain      bool      // whether there are neither faults nor reuse
	out        []float64 // where its agents' next payloads go
	width      int       // of those payloads
	straight   bool      // whether every agent writes them straight to out
	// Room for narrow payloads: private stand-ins for the slab read and for the
	// share written. Each is nil where it does not pay.
	cached, staged  []float64
	heard           network.Matrix // one agent's weights, where faults or reuse change them
	free            []int32        // rows that its agents may write over, under reuse
	counts, pending Counts         // of the exchanges that are sealed, and of this one
	billed, billing int64          // the metered bytes of this exchange, and of the next
	finished        int            // so many agents' squares are in energy
	energy          float64
	_               [64]byte // keeps other lanes' ports off this one's cache lines
}

// Port returns the port of the agents from first up to end.
func (p *Post) Port(first, end int) *Port {
	port := &Port{post: p, first: first, end: end, view: View{now: &p.now, agents: p.agents}}
	p.ports = append(p.ports, port)
	if p.reuse != nil {
		for k := 2*end - 1; k >= 2*first; k-- {
			port.free = append(port.free, int32(k))
		}
	}
	if port.plain = !p.faulty && p.reuse == nil; !port.plain {
		port.heard = network.Matrix{Start: make([]int32, 2), Self: make([]float64, 1)}
		return port
	}
	const fewestAgents = 64 // that repay a copy
	if own := end - first; own >= fewestAgents && own < p.agents {
		if p.staged == nil {
			p.staged = make([]float64, len(p.sums))
		}
		if port.staged = p.staged; len(p.sums) <= cachedSlab {
			port.cached = make([]float64, len(p.sums))
		}
	}
	return port
}

// Shift makes the port end at an agent, and the following port begin there.
// Neither may be in use meanwhile.
func (port *Port) Shift(following *Port, agent int) {
	if port.post.reuse != nil {
		following.giveRows(port, agent-port.end)
		port.giveRows(following, port.end-agent)
	}
	port.end, following.first = agent, agent
}

// share returns the rows of the port's agents in a slab of the next exchange.
func (port *Port) share(slab []float64) []float64 {
	width := port.post.next.Width
	return slab[port.first*width : port.end*width]
}

// room returns the port's part of some room for narrow payloads, or nil if those of a width do not fit.
func (port *Port) room(all []float64, width int) []float64 {
	widest := len(all) / port.post.agents
	if all == nil || width > widest {
		return nil
	}
	return all[port.first*widest:][:(port.end-port.first)*width]
}

// Open begins an exchange.
func (port *Port) Open() {
	now, next, v := &port.post.now, &port.post.next, &port.view
	port.straight = port.plain && next.PerLink == 0
	port.width, port.out = next.Width, port.share(next.slab)
	if staged := port.room(port.staged, next.Width); staged != nil {
		port.out = staged
	} else if next.faults != nil && next.faults.Bits > 0 {
		port.out = port.share(next.faults.exact)
	}
	if now.channel == nil {
		return
	}
	v.width, v.matrix, v.heard, v.parts = now.Width, now.links.in, now.slab, now.parts
	v.sums, v.first, v.summed = port.room(port.post.sums, now.Width), port.first, 0
	if len(v.heard) <= len(port.cached) {
		v.heard = port.cached[:copy(port.cached, v.heard)]
	}
	if v.own = v.heard; now.faults != nil && now.faults.Bits > 0 {
		v.own = now.faults.exact
	}
}

// Inbox returns what the agent hears in this exchange, or nil if it is asleep.
func (port *Port) Inbox(agent int) *View {
	if port.view.agent = agent; port.plain {
		return &port.view
	}
	return port.unusualInbox()
}

// unusualInbox returns a view with weights of the agent's own.
func (port *Port) unusualInbox() *View {
	if port.post.faulty {
		return port.faultyInbox(port.view.agent)
	}
	return port.placedInbox(port.view.agent)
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
	if port.straight {
		return row(port.out, agent-port.first, port.width)
	}
	return port.unusualOutbox(agent)
}

// unusualOutbox is apart from Outbox, which then stays short.
func (port *Port) unusualOutbox(agent int) []float64 {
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
	if port.width >= wide {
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
	if port.room(port.staged, next.Width) != nil {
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
