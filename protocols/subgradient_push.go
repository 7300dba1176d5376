package protocols

import (
	"github.com/sotto/sotto/actor"
	"github.com/sotto/sotto/mailbox"
	"github.com/sotto/sotto/problem"
)

// Subgradient-push: equations (2) and (3) of Lin et al.
var subgradientPushProtocol = Protocol{
	Name:    "subgradient-push",
	Doc:     "a subgradient step, then push-sum (Lin et al., equations 2 and 3)",
	Needs:   pushNeeds(Needs{Oracle: Gradients, Step: true}),
	Payload: massPayload,
	New:     func(a Agent) actor.Machine { return &subgradientPush{newDescent(a)} },
}

// descent is the state of Lin's three subgradient methods.
type descent struct {
	mass
	f        problem.Objective
	g        []float64
	weighted []float64 // Σ α(τ) z(τ)
	steps    float64   // Σ α(τ)
}

func newDescent(a Agent) descent {
	d := a.Dim
	all := make([]float64, 3*d+1)
	return descent{mass: newMass(a, all[2*d:]), f: a.Objective, g: all[:d], weighted: all[d : 2*d]}
}

// subgradient sets g to g_i(z).
func (m *descent) subgradient(t actor.Tick) { m.f.Gradient(t.Round, m.z, m.g) }

// stepBefore writes (x − size·g, y) to the payload.
func (m *descent) stepBefore(payload []float64, size float64) {
	g := m.g
	payload[len(g)] = m.xy[len(g)]
	x, payload := m.xy[:len(g)], payload[:len(g)]
	step := func(k int) { payload[k] = x[k] - size*g[k] }
	if len(g) == 5 { // in the usual dimension, a loop costs as much as its arithmetic
		step(0)
		step(1)
		step(2)
		step(3)
		step(4)
		return
	}
	for k := range g {
		step(k)
	}
}

// stepAfter ends a round. It adds z to the time average, and then is x ← x − size·g and z ← x/y.
func (m *descent) stepAfter(t actor.Tick, size float64) {
	z := m.z
	y, x, g, weighted := m.xy[len(z)], m.xy[:len(z)], m.g[:len(z)], m.weighted[:len(z)]
	inverse, heavy := 1/y, y > leastMass
	m.steps += t.Step
	step := func(k int) {
		weighted[k] += t.Step * z[k]
		if x[k] -= size * g[k]; heavy {
			z[k] = x[k] * inverse
		}
	}
	if len(z) == 5 {
		step(0)
		step(1)
		step(2)
		step(3)
		step(4)
		return
	}
	for k := range z {
		step(k)
	}
}

// Average is the α-weighted time average of z in Theorem 1.
func (m *descent) Average(x []float64) {
	if m.steps == 0 {
		copy(x, m.z)
		return
	}
	inverse := 1 / m.steps
	for k, sum := range m.weighted {
		x[k] = sum * inverse
	}
}

type subgradientPush struct{ descent }

// Send writes (x − α g, y).
func (m *subgradientPush) Send(t actor.Tick, payload []float64) {
	m.subgradient(t)
	m.stepBefore(payload, t.Step)
}

// Receive is x_i ← Σ w_ij (x_j − α g_j) and y_i ← Σ w_ij y_j.
func (m *subgradientPush) Receive(t actor.Tick, in *mailbox.View) {
	in.Mix(m.xy)
	m.stepAfter(t, 0)
}
