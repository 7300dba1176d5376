package mailbox

import (
	"iter"

	"github.com/sotto/sotto/internal/kernel"
	"github.com/sotto/sotto/network"
)

// View is what one agent hears in one exchange. It is valid only during the
// call that it is passed to, and only for reading.
type View struct {
	agent, width int
	// The matrix has agent i's row at i − offset, for i up to end. Its From
	// holds rows of heard.
	matrix      *network.Matrix
	offset, end int
	heard, own  []float64 // slabs
	agents      int
	pooled      bool

	// The sums of the agents from mixedFrom up to mixedTo, worked out ahead.
	mixed              []float64
	mixedFrom, mixedTo int
}

// Narrow payloads are mixed for several agents at once, into a buffer of this
// many numbers, which stays in the first-level cache.
const mixAhead = 256

// Mix sets dst, which must be as long as a payload, to Σ_j w_ij·payload_j,
// the agent's own payload included.
func (v *View) Mix(dst []float64) {
	if len(dst) != v.width {
		panic("mailbox: Mix needs a slice as long as a payload")
	}
	if v.agent >= v.mixedTo || v.agent < v.mixedFrom {
		if v.width > mixAhead/8 {
			v.mix(dst, 1)
			return
		}
		v.mixedFrom, v.mixedTo = v.agent, min(v.agent+mixAhead/v.width, v.end)
		v.mix(v.mixed, v.mixedTo-v.mixedFrom)
	}
	copy(dst, v.mixed[(v.agent-v.mixedFrom)*v.width:])
}

// mix writes the sums of so many agents, from the view's own on.
func (v *View) mix(dst []float64, count int) {
	m, r := v.matrix, v.agent-v.offset
	rows := kernel.Rows{Start: m.Start[r : r+count+1], From: m.From, Weight: m.Weight, Self: m.Self[r : r+count], Uniform: m.Uniform}
	kernel.MixRows(dst, v.own[v.agent*v.width:], v.width, &rows, v.heard)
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
