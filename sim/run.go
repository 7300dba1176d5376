package sim

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/sotto/sotto/actor"
	"github.com/sotto/sotto/internal/input"
	"github.com/sotto/sotto/internal/measure"
	"github.com/sotto/sotto/internal/referee"
	"github.com/sotto/sotto/mailbox"
	"github.com/sotto/sotto/metrics"
	"github.com/sotto/sotto/scheduler"
)

// Run finds the optimum, and runs the rounds.
//
// A run that has started returns its result even with an error, which is then
// [ErrDiverged], an [*actor.Crash] or the context's. A problem without a minimum
// is an [ErrInput].
func (p *Plan) Run(ctx context.Context) (*Result, error) {
	if p.observer.Load() != nil {
		return nil, errors.New("a plan runs once: prepare another")
	}
	run, options := p.run, p.options
	start := run.StartingPoints()
	meter, err := measure.NewMeter(ctx, run, start)
	if err != nil {
		return nil, blame(ctx, input.About("problem", err))
	}
	watch := p.threat.Watch(referee.Options{
		Lanes: options.Lanes, Provisional: options.Provisional, Patience: options.Patience, Tape: options.Tape, Monitor: options.Monitor,
	})
	machines, ledgers, err := run.Machines(ctx, start, watch)
	if err != nil {
		return nil, err
	}
	post := mailbox.NewPost(run.Exchanges(), run.Faults)
	watch.Start(ctx, machines, post)
	observer := measure.NewObserver(ctx, meter, measure.Config{
		Machines: machines, Post: post, Ledgers: ledgers, Account: p.guarantee.Account, Certificate: p.guarantee.Certificate,
		Monitor: options.Monitor, Rate: options.Rate, Stretch: options.Stretch,
	})
	p.watch.Store(watch)
	p.observer.Store(observer)

	err = scheduler.Run(ctx, scheduler.Config{
		Machines: machines, Post: post, Observer: observer, Rounds: run.Setting.Rounds,
		Step: run.Step, Kappa: run.Kappa(), Sigma: run.Sigma(), Engine: options.Engine, Lanes: options.Lanes,
	})
	watch.Stop()
	end, started := observer.Finish()
	if !started {
		return nil, err
	}
	victims := watch.Conclude(ctx, end.Round)

	r := p.SoFar()
	r.Optimum, r.Victims, r.exposed = meter.Optimum(), victims, p.exposed(r, end.Stop, end.Spent)
	maps.Copy(r.Metrics, end.Metrics)
	r.tester = meter.Tester
	r.Estimates = slices.AppendSeq(make([][]float64, 0, r.Agents), slices.Chunk(end.Estimates, r.Dim))
	if r.Stop, err = p.outcome(end, err); err == nil && p.threat.Infers() && r.Attack == nil {
		err = ctx.Err() // the rounds were done, but the attack may have been interrupted
	}
	return r, err
}

// outcome returns why the run ended, and its error, given the scheduler's.
func (p *Plan) outcome(end measure.End, err error) (Stop, error) {
	switch _, crashed := errors.AsType[*actor.Crash](err); {
	case crashed:
		return StopPanicked, err
	case end.Stop == StopDiverged:
		return end.Stop, fmt.Errorf("%w at round %d, where %s", ErrDiverged, end.Round, measure.Divergence(p.run, end.Estimates))
	case end.Stop == StopTolerance || end.Round == p.run.Setting.Rounds:
		return end.Stop, nil
	}
	return StopInterrupted, err
}

// SoFar returns the result up to the trace's latest row, with no optimum,
// estimates or reason to stop. Any goroutine may call it while the plan runs.
func (p *Plan) SoFar() *Result {
	run, s := p.run, p.run.Setting
	r := &Result{Scenario: run.Scenario, Summary: Summary{
		Format: Format, Protocol: run.Protocol.Name, Seed: *run.Scenario.Seed, Agents: s.Agents, Arcs: s.Network.Graph().Arcs(), Dim: s.Dim,
		Warnings: p.warnings.list(), Graph: run.Graph, Step: p.tuned, Metrics: map[string]float64{}, Privacy: p.guarantee.Summary, Attack: p.watch.Load().Score(),
	}}
	if p.threat != nil {
		r.Scenario.Attack, r.Scenario.Victims = p.threat.Attack, p.threat.Victims
	}
	if run.Data != nil {
		r.Data, r.Picture = new(run.Data.Summary), run.Data.Picture
	}
	if observer := p.observer.Load(); observer != nil {
		r.Trace, r.Seconds = observer.SoFar()
	}
	if rows := r.Trace.Rows; len(rows) > 0 {
		r.Rounds, r.Messages = rows[len(rows)-1].Round, rows[len(rows)-1].Messages
		measure.Latest(r.Trace, r.Metrics)
	}
	if _, finite := r.Metrics[metrics.PrivacyLoss]; finite {
		r.Privacy = p.guarantee.SummaryAfter(r.Rounds)
	}
	return r
}
