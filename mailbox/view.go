package mailbox

import (
	"iter"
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

	// Narrow payloads are mixed ahead for a port's agents, from first on, when one
	// of them asks. The slab then stays in the cache, which their own work would fill.
	sums          []float64 // nil where each agent mixes for itself
	first, summed int       // so many agents' sums are ready
}

// aheadArcs bounds the work of mixing ahead, during which a lane cannot be stopped.
const aheadArcs = 1 << 20

// Mix sets dst, which must be as long as a payload, to Σ_j w_ij·payload_j,
// the agent's own payload included.
func (v *View) Mix(dst []float64) {
	if len(dst) != v.width {
		panic("mailbox: Mix needs a slice as long as a payload")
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
	kernel.MixRows(dst, v.own[first*v.width:], v.width, &rows, v.heard)
}

// Message is a payload with its weight.
type Message struct {
	// From is the sender. Under faults that conserve mass it is −1, for one
	// message that holds the sum of all that arrives.
	From    int
	Weight  float64
	Payload []float64
}

// Messages yields the agent's own payload and then those that it hears, for
// protocols that do more than mix them.
func (v *View) Messages() iter.Seq[Message] {
	return func(yield func(Message) bool) {
		if !yield(Message{v.agent, v.matrix.Self[v.agent-v.offset], row(v.own, v.agent, v.width)}) {
			return
		}
		from, weights := v.matrix.Row(v.agent - v.offset)
		for k, j := range from {
			message := Message{int(j) % v.agents, weights[k], row(v.heard, int(j), v.width)}
			if v.pooled {
				message.From = -1
			}
			if !yield(message) {
				return
			}
		}
	}
}

func row(slab []float64, i, width int) []float64 {
	return slab[i*width : (i+1)*width : (i+1)*width]
}
