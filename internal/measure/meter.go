package measure

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sotto/sotto/internal/kernel"
	"github.com/sotto/sotto/internal/setup"
	"github.com/sotto/sotto/internal/trained"
	"github.com/sotto/sotto/metrics"
	"github.com/sotto/sotto/problem"
	"github.com/sotto/sotto/protocols"
)

// Meter holds the optimum, and turns a probe into metrics.
type Meter struct {
	Tester *trained.Tester // nil unless the run is on data

	ctx      context.Context
	run      *setup.Run
	optimum  problem.Optimum
	solvedAt int            // the round whose optimum that is
	regret   problem.Regret // nil unless the problem is online
	locals   []*problem.Local
	offsets  []int // of each agent's variables, in a program

	gauges             []func(*probe) float64
	mean, scratch      []float64
	testLoss, accuracy float64 // of the mean
}

// NewMeter finds the optimum. It reads the starting points, and does not keep them.
func NewMeter(ctx context.Context, run *setup.Run, start []float64) (*Meter, error) {
	s := run.Setting
	// An interrupted run still measures its last round.
	m := &Meter{ctx: context.WithoutCancel(ctx), run: run, mean: make([]float64, s.Dim), scratch: make([]float64, s.Dim)}
	m.Tester = trained.NewTester(s.Problem, run.Data)
	var err error
	switch run.Protocol.Needs.Oracle {
	case protocols.Nothing:
		m.optimum = problem.Optimum{Point: make([]float64, s.Dim), Objective: math.NaN()}
		kernel.Mean(m.optimum.Point, start)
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
		m.optimum, err = minimise(ctx, s, 0)
		if err == nil && m.optimum.Point == nil && run.Scenario.Tolerance > 0 {
			err = errors.New("it has no known optimum, so there is no distance for tolerance to test: leave tolerance out")
		}
	}
	m.warnOfCaveats()
	return m, err
}

// minimise returns the optimum of a round, with a nil Point if the problem gives none.
func minimise(ctx context.Context, s *protocols.Setting, round int) (problem.Optimum, error) {
	optimum, err := s.Problem.Minimise(ctx, round, s.Set)
	switch size := len(optimum.Point); {
	case err != nil:
	case size == 0:
		optimum.Point, optimum.Objective = nil, math.NaN()
	case size != s.Dim:
		err = fmt.Errorf("its Minimise gives a point of %d numbers, but Dim is %d: give one of that length, or none", size, s.Dim)
	}
	return optimum, err
}

func (m *Meter) warnOfCaveats() {
	for _, caveat := range m.optimum.Caveats {
		m.run.Setting.Warn(caveat)
	}
}

// choose picks the metrics that apply to the run, and returns their names.
func (m *Meter) choose(averaged bool, privacyLoss func(*probe) float64) (names []string) {
	s := m.run.Setting
	solves := m.run.Protocol.Needs.Oracle != protocols.Nothing && m.locals == nil
	fitted, onData := s.Problem.(problem.OnRows)
	gauges := map[string]func(*probe) float64{}
	add := func(applies bool, name string, gauge func(*probe) float64) {
		if applies {
			gauges[name] = gauge
		}
	}
	located := m.optimum.Point != nil
	add(located, metrics.Distance, m.distance)
	add(true, metrics.ConsensusError, func(state *probe) float64 { return kernel.Spread(state.estimates, m.mean) })
	add(solves && located, metrics.ObjectiveGap, func(state *probe) float64 { return m.gap(state, m.mean) })
	add(solves && located && averaged && m.regret == nil, metrics.AverageGap, func(state *probe) float64 {
		kernel.Mean(m.scratch, state.averages)
		return m.gap(state, m.scratch)
	})
	add(m.locals != nil && averaged, metrics.ObjectiveGap, m.programGap)
	add(m.locals != nil && averaged, metrics.Violation, m.violation)
	add(privacyLoss != nil, metrics.PrivacyLoss, privacyLoss)
	add(solves && onData, metrics.Loss, func(state *probe) float64 { return meanLoss(fitted, state.estimates) })
	add(m.Tester.Classifies(), metrics.Accuracy, func(*probe) float64 { return m.accuracy })
	add(m.Tester.HasTestRows(), metrics.TestLoss, func(*probe) float64 { return m.testLoss })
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
func (m *Meter) measure(state *probe, values []float64) {
	kernel.Mean(m.mean, state.estimates)
	if m.Tester.Classifies() || m.Tester.HasTestRows() {
		m.testLoss, m.accuracy = m.Tester.Score(m.mean)
	}
	for k, gauge := range m.gauges {
		values[k] = gauge(state)
	}
}

// optimumAt returns the optimum, which moves with the rounds of an online problem.
func (m *Meter) optimumAt(round int) problem.Optimum {
	if s := m.run.Setting; m.regret != nil && round != m.solvedAt {
		var err error
		if m.optimum, err = minimise(m.ctx, s, round); err != nil {
			m.optimum = problem.Optimum{Objective: math.NaN(), Caveats: []string{err.Error()}}
		}
		m.solvedAt = round
		m.warnOfCaveats()
	}
	return m.optimum
}

func (m *Meter) distance(state *probe) float64 {
	optimum := m.optimumAt(state.round).Point
	if optimum == nil {
		return math.NaN()
	}
	return kernel.Spread(state.estimates, optimum)
}

// mostSpent returns what the worst agent's ledger shows. Ledgers that stay empty
// give NaN, not 0: the protocol then learnt of the data in some other way.
func (m *Meter) mostSpent(state *probe) float64 {
	due := state.round > 0 && (!m.run.Protocol.Needs.Kappa || state.round == m.run.Setting.Rounds)
	if spent := slices.Max(state.spent); spent > 0 || !due {
		return spent
	}
	return math.NaN()
}

func (m *Meter) gap(state *probe, x []float64) float64 {
	return m.run.Setting.Problem.Value(state.round, x) - m.optimumAt(state.round).Objective
}

func meanLoss(fitted problem.OnRows, estimates []float64) float64 {
	sum, dim := 0.0, fitted.Dim()
	for i := range fitted.Agents() {
		sum += fitted.MeanLoss(i, estimates[i*dim:][:dim])
	}
	return sum / float64(fitted.Agents())
}

// offset returns where an agent's time average starts in a probe.
func (m *Meter) offset(agent int) int {
	if m.offsets != nil {
		return m.offsets[agent]
	}
	return agent * len(m.mean)
}

func (m *Meter) average(state *probe, agent int) []float64 {
	return state.averages[m.offset(agent):m.offset(agent+1)]
}

// programGap is the total cost at each agent's own averages, less the optimum.
func (m *Meter) programGap(state *probe) float64 {
	cost := 0.0
	for k, local := range m.locals {
		cost += local.Cost(m.average(state, k))
	}
	return cost - m.optimum.Objective
}

func (m *Meter) violation(state *probe) float64 {
	worst := 0.0
	for k, local := range m.locals {
		worst = max(worst, local.Violation(m.average(state, k)))
	}
	return worst
}

// Optimum is the point against which the estimates are judged: for an online
// problem that of the last round, and for plain averaging the mean of init.
type Optimum struct {
	Objective *float64  `json:"objective,omitempty"`
	Point     []float64 `json:"point,omitempty"`
}

// Optimum returns as much of the latest optimum as is finite.
func (m *Meter) Optimum() (o Optimum) {
	if isFinite(m.optimum.Objective) {
		o.Objective = new(m.optimum.Objective)
	}
	if !slices.ContainsFunc(m.optimum.Point, func(v float64) bool { return !isFinite(v) }) {
		o.Point = m.optimum.Point
	}
	return o
}
