// Package mailbox carries payloads between agents.
//
// A sender writes one payload per exchange into its row of a slab. The slabs
// take turns, so that receivers read this exchange's payloads, through a
// [View], while senders write the next. Nothing is copied per message.
//
// The scheduler makes a [Post], gives each of its lanes a [Port], and calls
// [Post.Advance] between exchanges. A [Tap] shows an adversary what crosses
// its links, and [Faults] lose, delay and round payloads.
package mailbox

import (
	"context"

	"github.com/sotto/sotto/network"
)

// Counts is the traffic so far. A message is one payload on one arc. Those
// neither delivered nor dropped are still on their way.
type Counts struct {
	Sent      int64 `json:"sent"`
	Delivered int64 `json:"delivered"`
	Dropped   int64 `json:"dropped"`
	Bytes     int64 `json:"bytes"` // of the messages sent
}

// Post holds the payloads of a run.
type Post struct {
	agents, width int
	links         []*network.Cursor // of each phase of a round
	fixed         bool
	slabs         []float64 // a ring of slabs, each agents × width
	slots         int
	faults        *faults // nil without faults
	taps          []*Tap
	ports         []*Port

	exchange int             // −1 until the first payloads are written
	matrix   *network.Matrix // of the exchange
}

// New returns a post for payloads of the given width. A round has one exchange
// on each of the networks, in order; faults need there to be only one.
func New(phases []*network.Network, width int, f Faults) *Post {
	p := &Post{agents: phases[0].Graph().Agents(), width: width, slots: f.Delay + 2, exchange: -1}
	p.fixed = len(phases) == 1 && phases[0].Fixed()
	for _, phase := range phases {
		p.links = append(p.links, phase.Cursor())
	}
	p.slabs = make([]float64, p.slots*p.agents*width)
	if f.Kinds() != 0 {
		p.faults = newFaults(f, phases[0].Graph(), width)
	}
	return p
}

// Phases returns the number of exchanges in a round.
func (p *Post) Phases() int { return len(p.links) }

// slab returns the payloads of an exchange.
func (p *Post) slab(exchange int) []float64 {
	size := p.agents * p.width
	return p.slabs[exchange%p.slots*size:][:size]
}

// Advance puts the payloads just written on the links, and shows them to the
// taps. It waits for a tap that is full, unless the context ends. No port may
// be in use meanwhile.
func (p *Post) Advance(ctx context.Context) {
	p.exchange++
	round, phase := p.exchange/len(p.links), p.exchange%len(p.links)
	p.matrix = p.links[phase].At(round)
	for _, tap := range p.taps {
		tap.capture(ctx, p, round, phase)
	}
}

// Counts returns the traffic of the exchanges that the ports have finished.
// No port may be in use meanwhile.
func (p *Post) Counts() Counts {
	var total Counts
	for _, port := range p.ports {
		total.Sent += port.counts.Sent
		total.Delivered += port.counts.Delivered
		total.Dropped += port.counts.Dropped
		total.Bytes += port.counts.Bytes
	}
	return total
}

// Close ends the taps' streams.
func (p *Post) Close() {
	for _, tap := range p.taps {
		close(tap.full)
	}
	p.taps = nil
}
