package mailbox

import (
	"errors"

	"github.com/sotto/sotto/network"
)

// Exchange describes one exchange of a round. A message is the sender's
// payload, which all its out-neighbours get, and a part for that link alone.
// Where both are empty, no message is sent.
type Exchange struct {
	Network *network.Network
	Width   int // numbers in a payload
	PerLink int // numbers in a link's part
	Bytes   int // of a compressed message, or [Metered]; 0 means 8 for each number
	// Order says, for each number of a message as it is written down, whether it is
	// the next of the link's part or of the payload. Nil puts the payload first.
	Order []bool
}

// Metered is the size of messages whose senders tell it anew each time, through [Port.Bill].
const Metered = -1

func (e Exchange) silent() bool { return e.Width+e.PerLink == 0 }

// Check returns an error if the faults have no meaning for such a round.
func (f Faults) Check(round []Exchange) error {
	for _, e := range round {
		switch {
		case f.Kinds() != 0 && f.Conserve && e.PerLink > 0:
			return errors.New("mass arrives as one sum, in which a link's own message cannot be told from the others: leave the faults out")
		case f.Bits > 0 && e.Bytes != 0:
			return errors.New("its messages are compressed already, so their size after rounding is not defined: leave bits out")
		}
	}
	return nil
}

// channel carries one exchange of every round.
type channel struct {
	Exchange
	route     *route
	slabs     ring    // of payloads, by sender
	partSlabs ring    // of the links' parts, by arc
	faults    *faults // nil without faults
	arcs      int
}

// ring is some slabs that take turns.
type ring struct {
	numbers []float64
	stride  int
}

func newRing(slots, size int) ring { return ring{make([]float64, slots*size), size} }

func (r ring) at(slot, size int) []float64 { return r.numbers[slot*r.stride:][:size] }

// size returns the bytes of a message.
func (c *channel) size(round int) int64 {
	switch f := c.faults; {
	case c.Bytes > 0:
		return int64(c.Bytes)
	case f != nil && f.rounds(round):
		return f.roundedSize(c.Width) + f.roundedSize(c.PerLink)
	}
	return int64(8 * (c.Width + c.PerLink))
}

// stage is one exchange of one round, with the place of all that is sent in it.
type stage struct {
	*channel
	round, phase int
	links        *wiring
	slab, parts  []float64
	places       []int32 // each agent's row of the slab, or nil if they are in order
	// drafts holds, where links have parts, what the agents write: each one's
	// payload, and then its parts in the order of its out-neighbours.
	drafts []float64
}

func (s *stage) payload(agent int) []float64 { return row(s.slab, s.place(agent), s.Width) }

// draft returns an agent's place among the drafts.
func (s *stage) draft(agent int) []float64 {
	from, to := s.draftStart(agent), s.draftStart(agent+1)
	return s.drafts[from:to:to]
}

func (s *stage) draftStart(agent int) int {
	return agent*s.Width + int(s.links.out.Start[agent])*s.PerLink
}

// post moves an agent's draft to its payload's place and to its links.
func (s *stage) post(agent int, payload []float64) {
	draft, out := s.draft(agent), s.links.out
	draft = draft[copy(payload, draft):]
	for k, arc := range s.links.outArc[out.Start[agent]:out.Start[agent+1]] {
		to, part := row(s.parts, int(arc), s.PerLink), row(draft, k, s.PerLink)
		if f := s.faults; f != nil && f.rounds(s.round) {
			roundAtRandom(to, part, f.Bits, f.partRounding.At(s.round).At(int(arc)))
		} else {
			copy(to, part)
		}
	}
}
