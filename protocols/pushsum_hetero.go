package protocols

import (
	"github.com/sotto/sotto/actor"
	"github.com/sotto/sotto/mailbox"
)

// The heterogeneous subgradient method: equations (6) and (7) of Lin et al. In
// each round an agent's private switch σ_i(t) puts its subgradient step before
// the push (1) or after it (0).
var pushSumHeteroProtocol = Protocol{
	Name:    "pushsum-hetero",
	Doc:     "each agent privately steps before or after push-sum (Lin et al., equations 6 and 7)",
	Needs:   pushNeeds(Needs{Oracle: Gradients, Step: true, Sigma: true}),
	Payload: massPayload,
	New:     func(a Agent) actor.Machine { return &pushSumHetero{newDescent(a)} },
}

type pushSumHetero struct{ descent }

// Send writes (x − α σ g, y).
func (m *pushSumHetero) Send(t actor.Tick, payload []float64) {
	m.subgradient(t)
	m.stepBefore(payload, t.Step*sigma(t))
}

// Receive is x_i ← Σ w_ij (x_j − α σ_j g_j) − α (1 − σ_i) g_i and y_i ← Σ w_ij y_j.
func (m *pushSumHetero) Receive(t actor.Tick, in *mailbox.View) {
	in.Mix(m.xy)
	m.stepAfter(t, t.Step*(1-sigma(t)))
}

// sigma returns σ_i(t) as a number. It compiles to no branch, which matters
// because the processor cannot predict the switch.
func sigma(t actor.Tick) float64 {
	bit := 0
	if t.Sigma {
		bit = 1
	}
	return float64(bit)
}
