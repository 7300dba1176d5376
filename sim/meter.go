package sim

import (
	"context"
	"math"
	"slices"

	"github.com/sotto/sotto/metrics"
	"github.com/sotto/sotto/problem"
	"github.com/sotto/sotto/protocols"
)

// meter holds the optimum, and turns a probe into metrics.
type meter struct {
	ctx      context.Context
	plan     *Plan
	optimum  problem.Optimum
	solvedAt int            // the round whose optimum that is
	regret   problem.Regret // nil unless the problem is online
	locals   []*problem.Local
	offsets  []int // of each agent's variables, in a program

	gauges        []func(*probe) float64
	mean, scratch []float64
}

func newMeter(ctx context.Context, p *Plan, start []float64) (*meter, error) {
	s := p.setting
	// An interrupted run still measures its last round.
	m := &meter{ctx: context.WithoutCancel(ctx), plan: p, mean: make([]float64, s.Dim), scratch: make([]float64, s.Dim)}
	var err error
	switch p.protocol.is.Needs.Oracle {
	case protocols.Nothing:
		m.optimum = problem.Optimum{Point: make([]float64, s.Dim), Objective: math.NaN()}
		meanOf(m.optimum.Point, start)
	case protocols.Programs:
		m.offsets = []int{0}
		for k := range s.Agents {
			m.locals = append(m.locals, s.Program.Local(k))
			m.offsets = append(m.offsets, m.offsets[k]+m.locals[k].Size())
		}
		m.optimum, err = s.Program.Minimise(ctx)
	default:
		if online, ok := s.Problem.(problem.Online); ok {
			m.regret = online.NewRegret(s.Set)
		}
		m.optimum, err = s.Problem.Minimise(ctx, 0, s.Set)
	}
	p.warn(m.optimum.Caveats...)
	return m, err
}

// choose picks the metrics that apply to the run, and returns their names.
func (m *meter) choose(averaged bool) (names []string) {
	s := m.plan.setting
	solves := m.plan.protocol.is.Needs.Oracle != protocols.Nothing && m.locals == nil
	fitted, onData := s.Problem.(*problem.Empirical)
	gauges := map[string]func(*probe) float64{}
	add := func(applies bool, name string, gauge func(*probe) float64) {
		if applies {
			gauges[name] = gauge
		}
	}
	add(true, metrics.Distance, m.distance)
	add(true, metrics.ConsensusError, func(state *probe) float64 { return spread(state.estimates, m.mean) })
	add(solves, metrics.ObjectiveGap, func(state *probe) float64 { return m.gap(state, m.mean) })
	add(solves && averaged && m.regret == nil, metrics.AverageGap, func(state *probe) float64 {
		meanOf(m.scratch, state.averages)
		return m.gap(state, m.scratch)
	})
	add(m.locals != nil && averaged, metrics.ObjectiveGap, m.programGap)
	add(m.locals != nil && averaged, metrics.Violation, m.violation)
	add(m.plan.epsilon != nil, metrics.PrivacyLoss, func(state *probe) float64 { return m.plan.epsilon(slices.Max(state.spent)) })
	add(solves && onData, metrics.Loss, func(state *probe) float64 { return meanLoss(fitted, state.estimates) })
	add(m.plan.data != nil && onData && fitted.Model().Loss.Classifies(), metrics.Accuracy, func(*probe) float64 {
		if slices.ContainsFunc(m.mean, math.IsNaN) {
			return math.NaN()
		}
		return m.plan.data.test.Accuracy(m.mean)
	})
	add(m.regret != nil, metrics.Regret, func(*probe) float64 { return m.regret.Static() })
	add(m.regret != nil, metrics.DynamicRegret, func(*probe) float64 { return m.regret.Dynamic() })

	for _, metric := range metrics.All() {
		if gauge := gauges[metric.Name]; gauge != nil {
			names, m.gauges = append(names, metric.Name), append(m.gauges, gauge)
		}
	}
	return names
}

// measure writes the chosen metrics to values.
func (m *meter) measure(state *probe, values []float64) {
	meanOf(m.mean, state.estimates)
	for k, gauge := range m.gauges {
		values[k] = gauge(state)
	}
}

// optimumAt returns the optimum, which moves with the rounds of an online problem.
func (m *meter) optimumAt(round int) problem.Optimum {
	if s := m.plan.setting; m.regret != nil && round != m.solvedAt {
		var err error
		if m.optimum, err = s.Problem.Minimise(m.ctx, round, s.Set); err != nil {
			m.optimum = problem.Optimum{Point: slices.Repeat([]float64{math.NaN()}, s.Dim), Objective: math.NaN(), Caveats: []string{err.Error()}}
		}
		m.solvedAt = round
		m.plan.warn(m.optimum.Caveats...)
	}
	return m.optimum
}

func (m *meter) distance(state *probe) float64 {
	return spread(state.estimates, m.optimumAt(state.round).Point)
}

func (m *meter) gap(state *probe, x []float64) float64 {
	return m.plan.setting.Problem.Value(state.round, x) - m.optimumAt(state.round).Objective
}

func meanLoss(fitted *problem.Empirical, estimates []float64) float64 {
	sum, dim := 0.0, fitted.Dim()
	for i := range fitted.Agents() {
		sum += fitted.MeanLoss(i, estimates[i*dim:][:dim])
	}
	return sum / float64(fitted.Agents())
}

// offset returns where an agent's time average starts in a probe.
func (m *meter) offset(agent int) int {
	if m.offsets != nil {
		return m.offsets[agent]
	}
	return agent * len(m.mean)
}

func (m *meter) average(state *probe, agent int) []float64 {
	return state.averages[m.offset(agent):m.offset(agent+1)]
}

// programGap is the total cost at each agent's own averages, less the optimum.
func (m *meter) programGap(state *probe) float64 {
	cost := 0.0
	for k, local := range m.locals {
		cost += local.Cost(m.average(state, k))
	}
	return cost - m.optimum.Objective
}

func (m *meter) violation(state *probe) float64 {
	worst := 0.0
	for k, local := range m.locals {
		worst = max(worst, local.Violation(m.average(state, k)))
	}
	return worst
}

func (m *meter) summary() (o Optimum) {
	if isFinite(m.optimum.Objective) {
		o.Objective = new(m.optimum.Objective)
	}
	if !slices.ContainsFunc(m.optimum.Point, func(v float64) bool { return !isFinite(v) }) {
		o.Point = m.optimum.Point
	}
	return o
}
