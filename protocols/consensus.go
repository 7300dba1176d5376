package protocols

import (
	"github.com/sotto/sotto/actor"
	"github.com/sotto/sotto/mailbox"
	"github.com/sotto/sotto/network"
)

// Average consensus: equation (3) of Lou, Yu, Wang and Yi, "Privacy preservation
// in distributed subgradient optimization algorithms".
var consensusProtocol = Protocol{
	Name:     "consensus",
	Doc:      "average the starting points (Lou et al., equation 3)",
	Needs:    Needs{Weights: network.Doubly, Faults: anyFault},
	Defaults: Defaults{Init: "normal"},
	New:      func(a Agent) actor.Machine { return &consensus{point{a.Init}} },
}

const anyFault = mailbox.Drop | mailbox.Delay | mailbox.Sleep | mailbox.Bits

// point is the part of a machine whose payload and estimate are both its state x.
type point struct{ x []float64 }

func (m *point) Send(_ actor.Tick, payload []float64) { copy(payload, m.x) }
func (m *point) Estimate(_ actor.Tick, x []float64)   { copy(x, m.x) }

type consensus struct{ point }

// Receive is x ← W x.
func (m *consensus) Receive(_ actor.Tick, in *mailbox.View) { in.Mix(m.x) }
