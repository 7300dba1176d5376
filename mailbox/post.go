// Package mailbox carries payloads between agents.
//
// A sender writes one payload per exchange into a row of a slab. The slabs
// take turns, so that receivers read this exchange's payloads, through a
// [View], while senders write the next. Nothing is copied per message,
// unless an [Exchange] gives each link a part of its own.
//
// The scheduler makes a [Post], gives each of its lanes a [Port], and calls
// [Post.Advance] between exchanges. A [Tap] shows an adversary what crosses
// its links, and [Faults] lose, delay and round payloads.
package mailbox

import (
	"context"
	"slices"

	"github.com/sotto/sotto/network"
)

// Counts is the traffic so far. A message is what crosses one arc in one
// exchange. Those neither delivered nor dropped are still on their way.
type Counts struct {
	Sent      int64 `json:"sent"`
	Delivered int64 `json:"delivered"`
	Dropped   int64 `json:"dropped"`
	Bytes     int64 `json:"bytes"` // of the messages sent
}

func (c *Counts) add(more Counts) {
	c.Sent += more.Sent
	c.Delivered += more.Delivered
	c.Dropped += more.Dropped
	c.Bytes += more.Bytes
}

// Post holds the payloads of a run.
type Post struct {
	agents   int
	channels []channel // of each exchange of a round
	fixed    bool      // whether every exchange has the same links
	bySender bool      // whether senders need to know their links
	slots    int       // in a ring
	faulty   bool
	drafts   ring
	reuse    *reuse // or nil
	// Room that the ports share out, with a row for each agent: for the sums of
	// narrow payloads, and for those payloads until they are handed over.
	sums, staged []float64
	taps         []*Tap
	ports        []*Port

	// The ports read now and write next. Until the first payloads are written,
	// now has no channel.
	now, next stage
	newLinks  bool // whether next's links may differ from now's
}

// New returns a post for payloads of the given width. A round has one exchange
// on each of the networks, in order.
func New(phases []*network.Network, width int, f Faults) *Post {
	round := make([]Exchange, len(phases))
	for k, phase := range phases {
		round[k] = Exchange{Network: phase, Width: width}
	}
	return NewPost(round, f)
}

// NewPost returns a post whose rounds have these exchanges, in order. The faults
// must pass [Faults.Check].
func NewPost(round []Exchange, f Faults) *Post {
	p := &Post{agents: round[0].Network.Graph().Agents(), slots: f.Delay + 2, faulty: f.Kinds() != 0}
	routes := map[*network.Network]*route{}
	slab, parts, sums := 0, 0, 0 // the largest
	for _, e := range round {
		if routes[e.Network] == nil {
			routes[e.Network] = &route{network: e.Network, fixed: e.Network.Fixed()}
		}
		arcs := e.Network.Graph().Arcs()
		p.channels = append(p.channels, channel{Exchange: e, route: routes[e.Network], arcs: arcs})
		slab, parts = max(slab, p.agents*e.Width), max(parts, arcs*e.PerLink)
		if e.Width <= narrow && !p.faulty {
			sums = max(sums, p.agents*e.Width)
		}
		p.bySender = p.bySender || e.PerLink > 0
	}
	p.fixed = len(routes) == 1 && p.channels[0].route.fixed
	if p.bySender {
		p.drafts = newRing(2, slab+parts)
	}
	for k := range p.channels {
		// Under faults a message may outlast its round, so exchanges share no slabs.
		switch c := &p.channels[k]; {
		case p.faulty:
			c.slabs, c.partSlabs = newRing(p.slots, p.agents*c.Width), newRing(p.slots, c.arcs*c.PerLink)
			c.faults = newFaults(f, c.Exchange, k)
		case k == 0:
			c.slabs, c.partSlabs = newRing(2, slab), newRing(2, parts)
		default:
			c.slabs, c.partSlabs = p.channels[0].slabs, p.channels[0].partSlabs
		}
	}
	p.sums, p.reuse = make([]float64, sums), p.newReuse()
	p.prepare(0, 0)
	return p
}

// Phases returns the number of exchanges in a round.
func (p *Post) Phases() int { return len(p.channels) }

// Introduce makes the post work out each sender's links ahead of every exchange,
// for [Port.Neighbours]. Call it before the run.
func (p *Post) Introduce() {
	p.bySender = true
	p.prepare(0, 0)
}

// prepare makes room for the next exchange.
func (p *Post) prepare(round, phase int) {
	c, turn := &p.channels[phase], (round*len(p.channels)+phase)%2
	slot := turn
	if p.faulty {
		slot = round % p.slots
	}
	p.next = stage{
		channel: c, round: round, phase: phase,
		slab: c.slabs.at(slot, p.agents*c.Width), parts: c.partSlabs.at(slot, c.arcs*c.PerLink),
		drafts: p.drafts.at(turn, p.drafts.stride),
	}
	if p.reuse != nil {
		p.next.slab, p.next.places = c.slabs.numbers, p.reuse.places[turn]
	}
	if p.bySender {
		p.next.links = c.route.at(round, true)
		p.newLinks = p.next.links != p.now.links
	}
}

// Advance puts the payloads just written on the links, and shows them to the
// taps. It waits for a tap that is full, unless the context ends. No port may
// be in use meanwhile.
func (p *Post) Advance(ctx context.Context) {
	p.now = p.next
	now := &p.now
	now.links = now.route.at(now.round, p.bySender)
	if p.reuse != nil {
		p.reuse.countReaders(now.links.in)
	}
	if now.phase+1 < len(p.channels) {
		p.prepare(now.round, now.phase+1)
	} else {
		p.prepare(now.round+1, 0)
	}
	for _, tap := range p.taps {
		tap.capture(ctx, p)
	}
}

// Payload returns the very payload that an agent has sent in this exchange. Between
// Advance and the ports' Open it may be changed: all then hear that, the sender too.
func (p *Post) Payload(agent int) []float64 { return p.now.payload(agent) }

// Part is like Payload for a link's part. It returns nil if the link is down.
func (p *Post) Part(from, to int) []float64 {
	now := &p.now
	senders, _ := now.links.in.Row(to)
	if _, up := slices.BinarySearch(senders, int32(from)); !up {
		return nil
	}
	arc, _ := now.Network.Graph().Arc(from, to)
	return row(now.parts, arc, now.PerLink)
}

// Counts returns the traffic of the exchanges that the ports have finished.
// No port may be in use meanwhile.
func (p *Post) Counts() Counts {
	var total Counts
	for _, port := range p.ports {
		total.add(port.counts)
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
