// Package protocols holds the distributed algorithms, one to a file.
//
// To add one, write an [actor.Machine], and declare it as a [Protocol]: its
// name, parameters, needs and defaults. Then list it in [All] or, from another
// module, pass it to sim. Validation, the help and the listing all come from
// that declaration.
//
// The comments use W for the round's weights, g_i for a subgradient of f_i, P
// for the projection on the constraint set, and α for the step.
package protocols

import (
	"fmt"
	"math/rand/v2"

	"github.com/sotto/sotto/actor"
	"github.com/sotto/sotto/internal/opaque"
	"github.com/sotto/sotto/internal/program"
	"github.com/sotto/sotto/internal/random"
	"github.com/sotto/sotto/mailbox"
	"github.com/sotto/sotto/network"
	"github.com/sotto/sotto/privacy"
	"github.com/sotto/sotto/problem"
	"github.com/sotto/sotto/spec"
)

// All returns the built-in protocols.
func All() []Protocol {
	all := []Protocol{
		consensusProtocol, dgdProtocol, asyncHeteroProtocol,
		pushSumProtocol, subgradientPushProtocol, pushSubgradientProtocol, pushSumHeteroProtocol,
		dualAveragingProtocol, stateDecompositionProtocol, dualAveragingDPProtocol,
		lyapunovProtocol,
		admmProtocol, madmmProtocol, admmPPProtocol, admmDVPProtocol, admmPVPProtocol,
		gradientTrackingProtocol, extraProtocol, pushDIGingProtocol,
	}
	for k, p := range all {
		if p.Payload != nil {
			all[k].Width = p.PayloadWidth // for callers that read Width alone
		}
	}
	return all
}

// Protocol declares an algorithm. It needs a Name, and New or Prepare.
type Protocol struct {
	Name, Doc string
	Params    []spec.Param
	Needs     Needs
	Defaults  Defaults

	// Public names the parameters that an adversary knows. With PrivateDraws, it
	// does not know an agent's draw from one that is given as a range.
	Public       []string
	PrivateDraws bool
	// Unit is what the protocol's own ε protects, if it keeps one. Empty means an agent.
	Unit privacy.Unit
	// OwnNoise, unless nil, lets dp scale the noise behind that ε.
	OwnNoise *OwnNoise

	// Payload lists what an agent sends, in order. Nil means one vector, and an
	// empty list that nothing is sent.
	Payload []Field
	// Width, unless nil, gives the length of a payload that Payload cannot describe.
	Width func(agents, dim int) int
	// Phases returns the links of each exchange of a round. Nil means that all are
	// on the run's network. Those that Payload does not reach are like its last.
	Phases func(*network.Graph) []*network.Network
	// Clip, unless nil, bounds each gradient before a mask is added to it.
	Clip func(params spec.Values, g []float64)

	// Resolve, unless nil, returns the declaration that holds for these parameters
	// and this dimension: Payload and Needs may depend on them. It is called once
	// the run's sizes are known. The oracle, weights and defaults must not change.
	Resolve func(params spec.Values, dim int) (Protocol, error)

	// Equations is the checked form of a protocol that was read from a file, and
	// otherwise nil. It is for Sotto's own use.
	Equations *opaque.Box[program.Program]

	// New returns one agent's machine.
	New func(Agent) actor.Machine
	// Prepare stands in for New where a protocol must first look at the whole
	// run: to check its assumptions, or to read its parameters once.
	Prepare func(*Setting) (func(Agent) actor.Machine, error)
}

// Oracle is what a protocol asks of an agent's objective.
type Oracle int

// The oracles.
const (
	Nothing    Oracle = iota // the agents only average their starting points
	Gradients                // a first-order method, which takes dp and mask
	Minimisers               // the agents solve proximal problems
	Programs                 // the problem is a convex program with private variables
)

// Needs is what a protocol asks of a run.
type Needs struct {
	Oracle Oracle
	// Weights is the sums that must be 1. With none, the protocol takes no
	// weights, mixing sums the neighbours, and the graph must be fixed and undirected.
	Weights network.Stochastic
	// AnyGraph lets a protocol without weights run on a directed or changing graph.
	// Undirected refuses a directed graph, and Fixed one that changes, whatever the weights.
	AnyGraph, Undirected, Fixed bool
	// These say which of the scenario's keys the protocol uses.
	Step, Kappa, Sigma, Constraint bool
	// ExtraGradients is how many more gradients an agent takes than it has updates.
	ExtraGradients int
	// GradientsPerRound, unless 0, is how many it takes in every round, whatever
	// kappa says, in place of one for each update. A negative number means none.
	GradientsPerRound int
	// Prox says that, under the oracle Gradients, the agents also solve proximal
	// problems, without the constraint. These read the exact objective, so dp gives no ε.
	Prox bool
	// Faults is those that the protocol tolerates, and Fragile says why it does not
	// tolerate the rest.
	Faults  mailbox.FaultKinds
	Fragile string
	// Mass says that payloads are mass, which faults must conserve.
	Mass bool
	// Numbers and LinkNumbers are how many a machine keeps, for itself and for each
	// of its links. They are for the memory guard, and may be 0 if they are few.
	Numbers, LinkNumbers int
	// MaxAgents, unless 0, lowers the general limit.
	MaxAgents int
}

// Defaults is a scenario on which the protocol converges, as a user would write
// it. What is left zero gets a general default that suits the protocol's needs.
type Defaults struct {
	Agents, Rounds       int
	Graph, Problem, Init string
	Step                 func(agents int) string
	// Scenario holds any other keys, each with its value as in a flag.
	Scenario map[string]string
}

func always(step string) func(int) string { return func(int) string { return step } }

// Setting is a run as a whole, before its first round.
type Setting struct {
	Agents, Dim, Rounds int
	Seed                uint64
	Params              spec.Values
	Network             *network.Network
	Set                 problem.Set
	// Program is set under the oracle Programs, and Problem under the two before
	// it. A machine must use only its own agent's part of them.
	Problem problem.Problem
	Program *problem.Program

	// Warn tells the user something, once. Machines may call it too.
	Warn func(warning string)
	// Broken lists the assumptions that Prepare found broken, each with its fix.
	// The run is refused unless forced, and a forced run has no ε of the protocol's.
	Broken []string
	// Accounted is set by Prepare if the machines enter their ε in their ledgers.
	Accounted bool
	// Noise is the factor that dp own found, or 0. Read it through [Setting.NoiseFactor].
	Noise float64
}

func (s *Setting) breaks(format string, args ...any) {
	s.Broken = append(s.Broken, fmt.Sprintf(format, args...))
}

// Agent is what one machine is built from.
type Agent struct {
	*Setting
	ID int
	// Init is the starting point. The machine may keep and change it.
	Init []float64
	// Objective is f_i with any clipping, noise and mask, under the oracle Gradients.
	Objective problem.Objective
	// Proximal is the local solver, under the oracle Minimisers or [Needs.Prox].
	Proximal problem.Proximal
	// Local is the agent's part of the program, under the oracle Programs.
	Local  *problem.Local
	Ledger *privacy.Ledger
}

// Rand returns the agent's private stream of that name.
func (a Agent) Rand(name string) *rand.Rand {
	return random.New(a.Seed, "protocol").Named(name).At(a.ID).Rand()
}

// Averager is a machine whose theorem is about a time average of its estimates.
type Averager interface {
	// Average writes that average to x; for a program, with the private variables
	// after the public ones. Like Estimate, it changes nothing.
	Average(x []float64)
}

// redrawer returns a function that draws a per-agent parameter anew: from its
// range, or, where it is a number c, from c/2 to c.
func (a Agent) redrawer(name string) func() float64 {
	lo, hi, isRange := a.Params.Span(name)
	if !isRange {
		hi = a.Params.For(a.ID, name)
		lo = hi / 2
	}
	return uniform(lo, hi, a.Rand(name))
}

func uniform(lo, hi float64, r *rand.Rand) func() float64 {
	return func() float64 { return lo + (hi-lo)*r.Float64() }
}
