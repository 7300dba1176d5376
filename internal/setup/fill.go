package setup

import (
	"fmt"
	"path/filepath"

	"github.com/sotto/sotto/internal/origin"
	"github.com/sotto/sotto/scenario"
	"github.com/sotto/sotto/spec"
)

// fillScenario writes the defaults into the scenario, so that it replays the
// run from any folder, and whatever the defaults become.
func fillScenario(p *parts, step stepPart, size size, warn func(string)) (scenario.Scenario, error) {
	s, n := p.scenario, size.agents
	s.N, s.Rounds = n, size.rounds
	s.Protocol = p.protocol.text(n, warn)
	s.Weights = p.weights.text(n, warn)
	s.Graph = p.graph.text(n, warn)
	s.Problem = p.problem.text(n, warn)
	s.Scale = p.scale.text(n, warn)
	s.Partition = p.partition.text(n, warn)
	s.Constraint = p.constraint.text(n, warn)
	s.Kappa = p.kappa.text(n, warn)
	s.Sigma = p.sigma.text(n, warn)
	s.DP = p.dp.text(n, warn)
	s.Mask = p.mask.text(n, warn)
	s.Faults = p.faults.text(n, warn)
	s.Adversary = p.adversary.text(n, warn)
	s.Step = step.text(n, warn)
	origin.SetFormat1(&s, false) // its defaults are written out
	if p.start.points == nil {
		s.Init = p.start.text(n, warn)
	}
	return s.MapPaths(filepath.Abs)
}

// text returns the part as a saved scenario has it.
func (p part[T]) text(agents int, warn func(string)) string {
	if !p.used {
		return ""
	}
	return Written(p.key, p.Params, p.Values, agents, warn)
}

// Written returns a part with its defaults. It warns of a per-agent list some of
// whose items reach no agent.
func Written(key string, params []spec.Param, values spec.Values, agents int, warn func(string)) string {
	for _, param := range params {
		perAgent := param.Type == spec.NumberPerAgent || param.Type == spec.IntegerPerAgent
		if items := values.Len(param.Name); perAgent && items > agents && values.Text(param.Name) != param.Default {
			warn(fmt.Sprintf("%s: %s lists %d values for n = %d, so some are not used", key, param.Name, items, agents))
		}
	}
	return values.String()
}
