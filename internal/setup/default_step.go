package setup

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/sotto/sotto/internal/catalog"
	"github.com/sotto/sotto/internal/mixing"
	"github.com/sotto/sotto/internal/tree"
	"github.com/sotto/sotto/network"
	"github.com/sotto/sotto/protocols"
)

// strain is how much too large a default step may be for a graph. The limits
// behind it suit curvatures of about 5, as the generated problems have.
type strain struct {
	factor float64 // by which the first step should shrink
	cause  string
	rounds int  // within which a blow-up would begin
	severe bool // it needs no pilot run to be believed
}

// fitStep shrinks a default step that blows up on the run's graph. The graph says
// by how much; a pilot run sees to it that a default which works is left alone.
func (r *Run) fitStep(ctx context.Context, p *parts, options Options) error {
	if !stepIsOurs(p, options) || r.Format1 {
		return nil
	}
	found := r.strain(ctx)
	if !(found.factor > 1) {
		return ctx.Err()
	}
	chosen, needs := r.step, r.Protocol.Needs
	switch drawn := p.problem.Name == "quadratic" && !p.problem.Values.Has("q"); {
	case r.Mechanism != nil && needs.Weights != 0: // clipped gradients cannot blow up
	case r.Mechanism != nil || r.Setting.Accounted || catalog.HasOwnNoise(r.Protocol):
		// A pilot would tell of the data, and no ε covers that.
		if found.severe && r.Protocol.Equations != nil {
			chosen = shrink(r.step, found.factor)
		}
	case found.severe && drawn && needs.Mass && r.Step.P > 0: // the outcome is certain, and at a million agents a pilot is dear
		chosen = shrink(r.step, found.factor)
	default:
		chosen = r.stepByPilots(ctx, found)
	}
	if text := chosen.String(); text != r.Scenario.Step {
		options.Warn(fmt.Sprintf("the default step %s is too large for this graph, %s: this run takes -step %s", r.Scenario.Step, found.cause, text))
		r.step, r.Step, r.Scenario.Step, r.StepShrunk = chosen, chosen.Is(chosen.Values, r.Setting.Rounds), text, true
	}
	return ctx.Err()
}

// stepIsOurs reports whether the run has a step that nobody but Sotto chose, and
// is free of a caller's code, which may not expect to be run twice.
func stepIsOurs(p *parts, options Options) bool {
	protocol := p.protocol.Is
	filesOwn := tree.IsFile(p.protocol.Name) && protocol.Defaults.Step != nil
	plugIn := slices.ContainsFunc(options.Protocols, func(own protocols.Protocol) bool { return own.Name == p.protocol.Name })
	return protocol.Needs.Step && p.scenario.Step == "" && !filesOwn && !plugIn && p.problem.used && p.problem.Is.Program == nil
}

func (r *Run) strain(ctx context.Context) strain {
	switch net, weights := r.Setting.Network, r.Protocol.Needs.Weights; {
	case weights == network.Columns:
		return r.massStrain(ctx)
	case weights == 0:
		return degreeStrain(net.Graph())
	case weights == network.Doubly && r.Step.P == 0 && net.Fixed() && net.Undirected():
		return swingStrain(net, r.Step.At(0))
	}
	return strain{}
}

// slowRounds is long enough to see whether a constant step blows up, which it may do slowly.
const slowRounds = 200

// massStrain is that of push-sum, in which an agent's step is α(t)/y.
func (r *Run) massStrain(ctx context.Context) strain {
	const watched = 100 // rounds
	net, step := r.Setting.Network, r.Step
	least := mixing.LeastMass(ctx, net, min(watched, r.Setting.Rounds))
	if len(least) == 0 {
		return strain{}
	}
	y, rounds := slices.Min(least), max(16, 2*len(least))
	if !net.Fixed() { // a weight soon recovers from a dip, so take a typical round
		logs := 0.0
		for _, weight := range least {
			logs += math.Log(weight)
		}
		y, rounds = math.Exp(logs/float64(len(least))), watched
	}
	limit := y / 3
	if step.P == 0 { // a constant step never grows out of trouble
		limit, rounds = y/12, slowRounds
	}
	factor := min(step.At(0)/limit, 1e12)
	cause := fmt.Sprintf("on which push-sum divides an agent's step by a weight of %.2g", y)
	return strain{factor, cause, rounds, factor >= 10 && net.Fixed() && len(least) < r.Setting.Rounds}
}

// degreeStrain is that of a protocol without weights, which adds up a pull from every neighbour.
func degreeStrain(g *network.Graph) strain {
	const suited = 16 // neighbours
	degree := 0
	for i := range g.Agents() {
		degree = max(degree, len(g.In(i)))
	}
	if degree <= suited*3/2 {
		return strain{}
	}
	return strain{float64(degree) / suited, fmt.Sprintf("on which an agent has %d neighbours", degree), slowRounds, degree >= 2*suited}
}

// swingStrain is that of gradient tracking, which needs α·L < (1 + λ)²/2 at the least eigenvalue λ of W.
func swingStrain(net *network.Network, step float64) strain {
	const harmless = -0.45
	least := mixing.LeastEigenvalue(net)
	if least > harmless {
		return strain{}
	}
	limit := max((1+least)*(1+least)/10, 1e-12)
	return strain{factor: step / limit, cause: fmt.Sprintf("whose weights have an eigenvalue near %.2g", least), rounds: slowRounds}
}

// shrink returns a step whose first is smaller by about a factor. One that decays
// starts further along its curve, so that its later steps stay as they were.
func shrink(step stepPart, factor float64) stepPart {
	text := fmt.Sprintf("%s:a=%.2g", step.Name, step.Values.Number("a")/factor)
	if p := step.Values.Number("p"); p > 0 {
		b, _ := strconv.ParseFloat(fmt.Sprintf("%.2g", step.Values.Number("b")*math.Pow(factor, 1/p)), 64)
		text = fmt.Sprintf("%s:a=%s,b=%g,p=%s", step.Name, step.Values.Text("a"), b, step.Values.Text("p"))
	}
	step.Part, _ = catalog.Parse(text, catalog.Steps) // its numbers are positive and finite
	return step
}
