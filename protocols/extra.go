package protocols

import (
	"github.com/sotto/sotto/actor"
	"github.com/sotto/sotto/mailbox"
	"github.com/sotto/sotto/network"
	"github.com/sotto/sotto/problem"
)

// EXTRA: Shi, Ling, Wu and Yin, "EXTRA: an exact first-order algorithm for
// decentralized consensus optimization", with its sum over the past kept in c.
var extraProtocol = Protocol{
	Name: "extra",
	Doc:  "dgd with a correction that makes a constant step exact (EXTRA)",
	Needs: Needs{
		Oracle: Gradients, Weights: network.Doubly, Step: true,
		Fragile: "the corrections would no longer sum to zero, which moves the optimum; push-diging tolerates drop, delay and sleep",
	},
	Defaults: Defaults{Step: always("constant:a=0.05")},
	Prepare: func(s *Setting) (func(Agent) actor.Machine, error) {
		if !s.Network.Fixed() || !s.Network.Undirected() {
			s.Warn("EXTRA is proved to converge on a fixed, undirected graph only; gradient-tracking needs neither")
		}
		return func(a Agent) actor.Machine {
			return &extra{point{a.Init}, a.Objective, make([]float64, a.Dim), make([]float64, a.Dim), make([]float64, a.Dim)}
		}, nil
	},
}

type extra struct {
	point
	f           problem.Objective
	c, g, mixed []float64
}

// Receive is x ← W x − α g + c and, from the old x, c ← c + (W x − x)/2.
func (m *extra) Receive(t actor.Tick, in *mailbox.View) {
	m.f.Gradient(t.Round, m.x, m.g)
	in.Mix(m.mixed)
	for k, old := range m.x {
		m.x[k] = m.mixed[k] - t.Step*m.g[k] + m.c[k]
		m.c[k] += (m.mixed[k] - old) / 2
	}
}
