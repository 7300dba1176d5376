package mailbox

import (
	"iter"

	"github.com/sotto/sotto/internal/kernel"
	"github.com/sotto/sotto/network"
)

// View is what one agent hears in one exchange. It is valid only during the
// call that it is passed to, and only for reading.
type View struct {
	matrix     *network.Matrix // its From holds rows of heard
	row, agent int
	width      int
	heard, own []float64 // slabs
	agents     int
	pooled     bool
}

// Mix sets dst, which must be as long as a payload, to Σ_j w_ij·payload_j,
// the agent's own payload included.
func (v *View) Mix(dst []float64) {
	if len(dst) != v.width {
		panic("mailbox: Mix needs a slice as long as a payload")
	}
	from, weights := v.matrix.Row(v.row)
	kernel.Mix(dst, v.own[v.agent*v.width:], v.matrix.Self[v.row], v.heard, from, weights)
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
		if !yield(Message{v.agent, v.matrix.Self[v.row], row(v.own, v.agent, v.width)}) {
			return
		}
		from, weights := v.matrix.Row(v.row)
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
