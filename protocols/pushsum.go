package protocols

import (
	"github.com/sotto/sotto/actor"
	"github.com/sotto/sotto/mailbox"
	"github.com/sotto/sotto/network"
)

// Push-sum averaging over directed, time-varying graphs: equations (2) and (3)
// of Lin, Gamarra and Liu, "Heterogeneous distributed subgradient", without the
// subgradient.
var pushSumProtocol = Protocol{
	Name:     "pushsum",
	Doc:      "average the starting points over a directed graph (Lin et al., section II)",
	Needs:    pushNeeds(Needs{}),
	Defaults: Defaults{Init: "normal"},
	Payload:  massPayload,
	New:      func(a Agent) actor.Machine { return &pushSum{newMass(a, make([]float64, a.Dim+1))} },
}

// pushNeeds adds what the whole push-sum family needs.
func pushNeeds(n Needs) Needs {
	n.Weights, n.Mass, n.Faults = network.Columns, true, anyFault&^mailbox.Bits
	n.Fragile = "rounding would create and destroy the mass that push-sum must keep"
	return n
}

var massPayload = []Field{{Name: "x"}, {Name: "y", Size: Scalar}}

// mass is the state of the push-sum family, and its estimate z = x/y.
type mass struct {
	xy []float64 // laid out as a payload: x first, y last
	z  []float64
}

func newMass(a Agent, xy []float64) mass {
	copy(xy, a.Init)
	xy[len(xy)-1] = 1
	return mass{xy, a.Init}
}

// An agent that hears nobody gives nearly all its mass away. Below leastMass it
// keeps its last estimate, rather than divide by a y that is about to underflow.
const leastMass = 1e-200

// divide is z ← x/y.
func (m *mass) divide() {
	if y := m.xy[len(m.xy)-1]; y > leastMass {
		inverse, z := 1/y, m.z
		for k, x := range m.xy[:len(z)] {
			z[k] = x * inverse
		}
	}
}

func (m *mass) Estimate(_ actor.Tick, x []float64) { copy(x, m.z) }

type pushSum struct{ mass }

func (m *pushSum) Send(_ actor.Tick, payload []float64) { copy(payload, m.xy) }

// Receive is x ← W x and y ← W y.
func (m *pushSum) Receive(_ actor.Tick, in *mailbox.View) {
	in.Mix(m.xy)
	m.divide()
}
