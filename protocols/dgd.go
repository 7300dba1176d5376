package protocols

import (
	"github.com/sotto/sotto/actor"
	"github.com/sotto/sotto/internal/kernel"
	"github.com/sotto/sotto/mailbox"
	"github.com/sotto/sotto/network"
	"github.com/sotto/sotto/problem"
)

// The distributed subgradient method with one shared step: equation (2) of Lou
// et al., who call it DSSHSA, with the projection of their Remark 1.
var dgdProtocol = Protocol{
	Name:  "dgd",
	Doc:   "distributed subgradient descent (Lou et al., DSSHSA)",
	Needs: Needs{Oracle: Gradients, Weights: network.Doubly, Step: true, Constraint: true, Faults: anyFault},
	New:   func(a Agent) actor.Machine { m := newDGD(a); return &m },
}

type dgd struct {
	point
	g   []float64
	f   problem.Objective
	set problem.Set
}

func newDGD(a Agent) dgd { return dgd{point{a.Init}, make([]float64, a.Dim), a.Objective, a.Set} }

// Receive is x_i ← P(Σ w_ij x_j − α g_i(x_i)).
func (m *dgd) Receive(t actor.Tick, in *mailbox.View) {
	m.f.Gradient(t.Round, m.x, m.g)
	in.Mix(m.x)
	kernel.Axpy(m.x, -t.Step, m.g)
	m.set.Project(m.x)
}
