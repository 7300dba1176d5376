package protocols

import (
	"github.com/sotto/sotto/actor"
	"github.com/sotto/sotto/mailbox"
)

// Push-subgradient: equations (4) and (5) of Lin et al.
var pushSubgradientProtocol = Protocol{
	Name:    "push-subgradient",
	Doc:     "push-sum, then a subgradient step (Lin et al., equations 4 and 5)",
	Needs:   pushNeeds(Needs{Oracle: Gradients, Step: true}),
	Payload: massPayload,
	New:     func(a Agent) actor.Machine { return &pushSubgradient{newDescent(a)} },
}

type pushSubgradient struct{ descent }

func (m *pushSubgradient) Send(_ actor.Tick, payload []float64) { copy(payload, m.xy) }

// Receive is x_i ← Σ w_ij x_j − α g_i and y_i ← Σ w_ij y_j.
func (m *pushSubgradient) Receive(t actor.Tick, in *mailbox.View) {
	m.subgradient(t)
	in.Mix(m.xy)
	m.stepAfter(t, t.Step)
}
