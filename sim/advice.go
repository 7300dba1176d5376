package sim

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sotto/sotto/metrics"
	"github.com/sotto/sotto/spec"
)

// warnOfLongLists warns of a per-agent list some of whose items reach no agent.
func (p *Plan) warnOfLongLists(key string, kind spec.Kind, v spec.Values) {
	for _, param := range kind.Params {
		perAgent := param.Type == spec.NumberPerAgent || param.Type == spec.IntegerPerAgent
		if items, n := v.Len(param.Name), p.setting.Agents; perAgent && items > n && v.Text(param.Name) != param.Default {
			p.warn(fmt.Sprintf("%s: %s lists %d values for n = %d, so some are not used", key, param.Name, items, n))
		}
	}
}

// warnOfSpike warns of a run that blew up, and yet did not count as diverged.
func (p *Plan) warnOfSpike(o *observer) {
	const factor = 1000
	rounds, distance := o.trace.Series(metrics.Distance)
	peak := floats.MaxIdx(distance)
	if o.stop == StopDiverged || p.adversary.name == "malicious" || distance[peak] <= factor*max(distance[0], 1) {
		return
	}
	cause := ""
	if needs := p.protocol.is.Needs; needs.Mass && needs.Step {
		cause = "; push-sum divides a step by y, which is small while an agent hears little"
	}
	p.warn(fmt.Sprintf("the distance rose to %.3g at round %.0f%s: %s", distance[peak], rounds[peak], cause, p.smallerStep()))
}

// warnOfLostEpsilon says why a run that began with an ε ends without one. A
// protocol that voids its own account says why itself.
func (p *Plan) warnOfLostEpsilon(o *observer) {
	_, epsilon := o.trace.Series(metrics.PrivacyLoss)
	if epsilon == nil {
		return
	}
	switch last := epsilon[len(epsilon)-1]; {
	case math.IsInf(last, 1):
		p.warn("no ε is reported, because it grew past the largest number: use more noise or fewer rounds")
	case math.IsNaN(last) && p.mechanism != nil:
		p.warn("no ε is reported, because the protocol read its objective's Value, to which dp adds no noise")
	}
}

// smallerStep suggests a cure for divergence.
func (p *Plan) smallerStep() string {
	advice := "try a smaller step, less noise or less growth in the protocol's parameters"
	switch needs := p.protocol.is.Needs; {
	case needs.Step:
		advice = fmt.Sprintf("try a smaller step than %v, such as one with a=%.3g", p.step, p.step.Number("a")/10)
	case needs.Kappa:
		advice = "try a smaller step, by a larger c"
	}
	if p.mechanism != nil {
		advice += ", or less noise"
	}
	return advice
}
