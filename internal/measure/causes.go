package measure

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sotto/sotto/internal/catalog"
	"github.com/sotto/sotto/internal/mixing"
	"github.com/sotto/sotto/network"
	"github.com/sotto/sotto/protocols"
)

// diagnose returns the likeliest reason why a run ended far from the optimum, with a cure.
func (m *Meter) diagnose(c course) string {
	for _, cause := range []func(course) string{m.noise, m.rounding, m.instability, m.slowGraph, m.clipping, m.ownNoise, m.penalty, m.privateStep, m.step} {
		if reason := cause(c); reason != "" {
			return reason
		}
	}
	if c.stalled() {
		return "the protocol is not exact in this setting; try it without faults, or try other values of its parameters"
	}
	return "try " + m.moreRounds()
}

func (m *Meter) moreRounds() string { return fmt.Sprintf("-rounds %d", 10*m.run.Setting.Rounds) }

// noise blames dp if its noise alone could move the agents so far.
func (m *Meter) noise(c course) string {
	run, s := m.run, m.run.Setting
	if run.Mechanism == nil {
		return ""
	}
	if run.Protocol.Needs.Step && run.Rows == nil {
		// Noise parts the agents by about one step, and moves their mean as a random walk.
		squares, rounds := 0.0, float64(s.Rounds)
		for t := 0.0; t < rounds; t += 1 + t/100 {
			squares += math.Pow(run.Step.At(int(t)), 2) * (1 + t/100)
		}
		reach := run.Noise * math.Sqrt(float64(s.Dim)) * (run.Step.At(s.Rounds) + math.Sqrt(squares/float64(s.Agents)))
		if reach < c.distance/2 {
			return ""
		}
	} else if run.Noise < run.Clip/10 {
		return ""
	}
	return fmt.Sprintf("dp's noise of size %.3g sets a floor, beside gradients clipped to %g; try a larger epsilon, or more agents", run.Noise, run.Clip)
}

func (m *Meter) rounding(c course) string {
	if bits := m.run.Faults.Bits; bits > 0 && c.stalled() {
		return fmt.Sprintf("rounding the messages to bits=%d adds noise in every round; try more bits", bits)
	}
	return ""
}

func (m *Meter) instability(c course) string {
	if !c.growing() {
		return ""
	}
	return smallerStep(m.run)
}

// slowGraph blames the graph if the agents disagree, and the run is short beside the time that averaging takes.
func (m *Meter) slowGraph(c course) string {
	const slow = 0.03
	if !c.disagrees() {
		return ""
	}
	net, needs := m.run.Setting.Network, m.run.Protocol.Needs
	if needs.Weights == 0 {
		net = network.New([]*network.Graph{net.Graph()}, 1, network.Metropolis, 0)
	}
	gap := mixing.Gap(net)
	if !(gap < slow) {
		return ""
	}
	return fmt.Sprintf("the agents still disagree, because the graph mixes slowly (its spectral gap is about %.1g, so averaging takes some %s rounds); "+
		"try a better connected graph, such as -graph er, or many more rounds", gap, roughly(1/gap))
}

// roughly writes a count to one digit.
func roughly(count float64) string {
	unit := math.Pow(10, math.Floor(math.Log10(count)))
	return fmt.Sprintf("%.0f", math.Round(count/unit)*unit)
}

// clipping blames the clip if it cuts the gradients of many agents, even at the optimum.
func (m *Meter) clipping(c course) string {
	const sample = 50 // agents
	clip, s := m.run.Clipper(), m.run.Setting
	if clip == nil || c.disagrees() || s.Problem == nil {
		return ""
	}
	g, asked, cut, kept := make([]float64, s.Dim), min(sample, s.Agents), 0, 1.0
	for k := range asked {
		s.Problem.Objective(k*s.Agents/asked).Gradient(0, m.optimum.Point, g)
		size := floats.Norm(g, 2)
		if clip(g); floats.Norm(g, 2) < 0.99*size {
			cut, kept = cut+1, min(kept, floats.Norm(g, 2)/size)
		}
	}
	if 4*cut < asked {
		return ""
	}
	return fmt.Sprintf("clipping cuts the gradients of about %d%% of the agents even at the optimum, which slows the run and moves the point where it ends; try a clip %.2g times as large",
		100*cut/asked, 1/kept)
}

func (m *Meter) ownNoise(course) string {
	switch run := m.run; {
	case !catalog.HasOwnNoise(run.Protocol):
		return ""
	case run.Own != nil:
		return "the protocol's own noise may set a floor; try a larger epsilon"
	}
	return "the protocol's own noise may set a floor; try less of it, by its parameters or by -dp own:epsilon=E"
}

// penalty is for ADMM and its like, whose penalty weighs agreement against each agent's own data.
func (m *Meter) penalty(c course) string {
	params := m.run.Setting.Params
	names := slices.DeleteFunc([]string{"eta", "theta", "rho"}, func(name string) bool { return !params.Has(name) })
	if m.run.Protocol.Needs.Oracle != protocols.Minimisers || len(names) == 0 {
		return ""
	}
	name := names[0]
	value, grows := params.For(0, name), ""
	for _, growth := range []string{"eta-growth", "theta-growth"} {
		if params.Has(growth) && params.For(0, growth) > 1 {
			grows = cmp.Or(grows, growth)
		}
	}
	switch {
	case c.disagrees():
		return fmt.Sprintf("the penalty is too weak to make the agents agree; try %s=%.3g among the protocol's parameters", name, value*10)
	case grows != "":
		return fmt.Sprintf("the penalty grows until the agents can hardly move; bring %s nearer to 1", grows)
	}
	return fmt.Sprintf("the agents agree, but the penalty lets them move only slowly; try %s=%.3g among the protocol's parameters, or %s", name, value/10, m.moreRounds())
}

// privateStep is for agents that each take the step 1/(c + their updates so far).
func (m *Meter) privateStep(c course) string {
	switch needs := m.run.Protocol.Needs; {
	case needs.Step || !needs.Kappa || !m.run.Setting.Params.Has("c"):
		return ""
	case c.disagrees():
		return "the steps are still large enough to keep the agents apart; try a larger c, or " + m.moreRounds()
	}
	return "the agents agree, but their steps are too small to get there; try a smaller c, or " + m.moreRounds()
}

func (m *Meter) step(c course) string {
	run := m.run
	fades := run.Step.P > 0
	switch {
	case !run.Protocol.Needs.Step:
		return ""
	case run.StepShrunk:
		return "this graph allows only small steps; try " + m.moreRounds() + ", or a graph whose agents are more evenly linked"
	case c.disagrees() && !fades:
		return "a constant step keeps the agents apart; " + smallerStep(run) + ", or one that decays"
	case c.disagrees():
		return "the step is still large enough to keep the agents apart; try " + m.moreRounds() + ", or a step that decays faster"
	case run.Step.P > 1:
		return "the step decays so fast that all the steps together go only so far; try one with p=1 or less"
	case c.trend > 0.9999: // not even creeping
		return ""
	}
	return fmt.Sprintf("the agents agree, but the step %s is too small to get there; try one with a=%.3g, or %s", run.Scenario.Step, 5*run.StepSize(), m.moreRounds())
}
