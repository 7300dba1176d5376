package mailbox

import (
	"iter"
	"slices"
	"sort"

	"github.com/sotto/sotto/internal/kernel"
	"github.com/sotto/sotto/network"
)

// View is what one agent hears in one exchange. It is valid only during the
// call that it is passed to, and only for reading.
type View struct {
	agent, width int
	matrix       *network.Matrix // agent i's row is i − offset; its From holds rows of heard
	offset       int
	heard, own   []float64 // slabs
	agents       int
	pooled       bool

	now   *stage
	parts []float64
	// Under faults, heard and parts are whole rings, and slots says in which slab
	// each in-neighbour's message lies.
	slots []int

	// Narrow payloads are mixed ahead for a port's agents, from first on, when one
	// of them asks. The slab then stays in the cache, which their own work would fill.
	sums          []float64 // nil where each agent mixes for itself
	first, summed int       // so many agents' sums are ready
}

// missing is the slot of a message that has not arrived.
const missing = -1

// aheadArcs bounds the work of mixing ahead, during which a lane cannot be stopped.
const aheadArcs = 1 << 20

// Mix sets dst, which must be as long as a payload, to Σ_j w_ij·payload_j,
// the agent's own payload included.
func (v *View) Mix(dst []float64) {
	if len(dst) != v.width {
		panic("mailbox: Mix needs a slice as long as a payload")
	}
	if v.width == 0 {
		return
	}
	if v.sums == nil {
		v.mix(dst, v.agent)
		return
	}
	k := v.agent - v.first
	for v.summed <= k {
		v.mixAhead()
	}
	copy(dst, v.sums[k*v.width:])
}

// mixAhead works out the sums of at least one more agent.
func (v *View) mixAhead() {
	next, left := v.first+v.summed, v.sums[v.summed*v.width:]
	starts := v.matrix.Start[next:][:len(left)/v.width]
	count := sort.Search(len(starts), func(k int) bool { return starts[k]-starts[0] >= aheadArcs })
	v.mix(left[:count*v.width], next)
	v.summed += count
}

// mix fills dst with the sums of the agents from first on.
func (v *View) mix(dst []float64, first int) {
	m, lo := v.matrix, first-v.offset
	hi := lo + len(dst)/v.width
	rows := kernel.Rows{Start: m.Start[lo : hi+1], From: m.From, Weight: m.Weight, Self: m.Self[lo:hi], Uniform: m.Uniform}
	kernel.MixRows(dst, v.own[v.now.place(first)*v.width:], v.width, &rows, v.heard)
}

// Sum sets dst, which must be as long as a payload, to the unweighted sum of the
// in-neighbours' payloads, as [View.From] gives them.
func (v *View) Sum(dst []float64) {
	if len(dst) != v.width {
		panic("mailbox: Sum needs a slice as long as a payload")
	}
	clear(dst)
	for k := range v.degree() {
		message, _ := v.From(k)
		kernel.Axpy(dst, 1, message.Payload)
	}
}

func (v *View) degree() int {
	from, _ := v.now.links.in.Row(v.agent)
	return len(from)
}

// Message is a payload with its weight.
type Message struct {
	// From is the sender. Under faults that conserve mass it is −1, for one
	// message that holds the sum of all that arrives.
	From    int
	Weight  float64
	Payload []float64
	// Part is what the sender meant for this link alone, if anything.
	Part []float64
}

// From returns the message of the agent's k-th in-neighbour, and whether it has
// arrived. If not, the agent's own message to that neighbour stands in for it, as
// its own payload does in Mix; where no link leads back, its Part is nil.
// Under faults that conserve mass there are no separate messages, and From panics.
func (v *View) From(k int) (message Message, arrived bool) {
	if v.pooled {
		panic("mailbox: under faults, mass arrives as one sum: use Mix")
	}
	s, slot := v.now, 0
	from, weights := s.links.in.Row(v.agent)
	message.From, message.Weight = int(from[k]), weights[k]
	if s.faults != nil {
		slot = v.slots[k]
	}
	if slot == missing {
		message.Payload, message.Part = v.ownPayload(), v.ownPart(from[k])
		return message, false
	}
	message.Payload = row(v.heard, slot*v.agents+s.place(message.From), v.width)
	if s.PerLink > 0 {
		arc := s.links.inArc[int(s.links.in.Start[v.agent])+k]
		message.Part = row(v.parts, slot*s.arcs+int(arc), s.PerLink)
	}
	return message, true
}

func (v *View) ownPayload() []float64 { return row(v.own, v.now.place(v.agent), v.width) }

// ownPart returns the part that the agent wrote for a neighbour, or nil.
func (v *View) ownPart(to int32) []float64 {
	if s := v.now; s.PerLink > 0 {
		out, _ := s.links.out.Row(v.agent)
		if k, ok := slices.BinarySearch(out, to); ok {
			return row(s.draft(v.agent)[s.Width:], k, s.PerLink)
		}
	}
	return nil
}

// Messages yields the agent's own payload and then those that it hears, for
// protocols that do more than mix them.
func (v *View) Messages() iter.Seq[Message] {
	return func(yield func(Message) bool) {
		if !yield(Message{From: v.agent, Weight: v.matrix.Self[v.agent-v.offset], Payload: v.ownPayload()}) {
			return
		}
		if v.pooled {
			yield(Message{From: -1, Weight: 1, Payload: row(v.heard, int(v.matrix.From[0]), v.width)})
			return
		}
		for k := range v.degree() {
			if message, arrived := v.From(k); arrived && !yield(message) {
				return
			}
		}
	}
}

func row(slab []float64, i, width int) []float64 {
	return slab[i*width : (i+1)*width : (i+1)*width]
}
