package measure

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sotto/sotto/internal/catalog"
	"github.com/sotto/sotto/internal/setup"
	"github.com/sotto/sotto/metrics"
	"github.com/sotto/sotto/privacy"
)

// advise warns of what the trace of a run shows.
func (m *Meter) advise(trace Trace, stop Stop) {
	finished := stop == StopRounds && trace.Rows[len(trace.Rows)-1].Round == m.run.Setting.Rounds
	if stop != StopDiverged && !warnOfSpike(m.run, trace) && finished {
		m.warnIfFar(trace)
	}
}

// warnOfSpike warns of a run that blew up, and yet did not count as diverged. It reports whether it did.
func warnOfSpike(run *setup.Run, trace Trace) bool {
	const factor = 1000
	rounds, distance := trace.Series(metrics.Distance)
	if distance == nil {
		return false
	}
	peak := floats.MaxIdx(distance)
	if run.Adversary.Name == catalog.Malicious || distance[peak] <= factor*max(distance[0], 1) {
		return false
	}
	cause := ""
	if needs := run.Protocol.Needs; needs.Mass && needs.Step {
		cause = "; push-sum divides a step by y, which is small while an agent hears little"
	}
	run.Setting.Warn(fmt.Sprintf("the distance rose to %.3g at round %.0f%s: %s", distance[peak], rounds[peak], cause, smallerStep(run)))
	return true
}

// warnOfLostEpsilon says why a run that began with an ε ends without one. A
// protocol that voids its own account says why itself.
func warnOfLostEpsilon(run *setup.Run, trace Trace, ledgers []privacy.Ledger) {
	_, epsilon := trace.Series(metrics.PrivacyLoss)
	switch last := epsilon[len(epsilon)-1]; {
	case math.IsInf(last, 1):
		run.Setting.Warn("no ε is reported, because it grew past the largest number: use more noise or fewer rounds")
	case math.IsNaN(last) && run.Mechanism != nil:
		run.Setting.Warn("no ε is reported, because the protocol did not learn of the data through dp alone: it must call Agent.Objective.Gradient, " +
			"and not Value or Agent.Problem, which have no noise")
	case math.IsNaN(last) && !slices.ContainsFunc(ledgers, func(l privacy.Ledger) bool { return !(l.Spent <= 0) }):
		run.Setting.Warn("no ε is reported, because the protocol set Accounted but entered nothing in Agent.Ledger")
	}
}

// Divergence says what became of the estimates of a run that diverged, and what to try.
func Divergence(run *setup.Run, estimates []float64) string {
	switch {
	case !slices.ContainsFunc(estimates, func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }):
		return "an estimate passed 1e100: " + smallerStep(run)
	case run.Protocol.Equations == nil:
		return "an estimate was not finite: " + smallerStep(run)
	}
	return "an estimate was not finite: look in the equations for a division by zero, as by the degree of an agent with no links, " +
		"and for the root or logarithm of a negative number; or else " + smallerStep(run)
}

// smallerStep suggests a cure for divergence.
func smallerStep(run *setup.Run) string {
	advice := "try a smaller step, less noise or less growth in the protocol's parameters"
	switch needs := run.Protocol.Needs; {
	case needs.Step:
		advice = fmt.Sprintf("try a smaller step than %v, such as one with a=%.3g", run.Scenario.Step, run.StepSize()/10)
	case needs.Kappa:
		advice = "try a smaller step, by a larger c"
	}
	if run.Mechanism != nil {
		advice += ", or less noise"
	}
	if needs := run.Protocol.Needs; needs.Mass && needs.Step && !run.Setting.Network.Fixed() {
		advice += "; where links come and go no step may be small enough, and a denser graph or a higher keep helps more"
	}
	return advice
}
