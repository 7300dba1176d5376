package sim

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/sotto/sotto/actor"
	"github.com/sotto/sotto/mailbox"
	"github.com/sotto/sotto/network"
	"github.com/sotto/sotto/privacy"
	"github.com/sotto/sotto/problem"
	"github.com/sotto/sotto/protocols"
	"github.com/sotto/sotto/scheduler"
)

// Run finds the optimum, and runs the rounds.
//
// A run that has started returns its result even with an error, which is then
// [ErrDiverged], an [*actor.Crash] or the context's. A problem without a minimum
// is an [ErrInput].
func (p *Plan) Run(ctx context.Context) (*Result, error) {
	if p.config.Machines != nil {
		return nil, errors.New("a plan runs once: prepare another")
	}
	start := p.startingPoints()
	m, err := newMeter(ctx, p, start)
	if err != nil {
		return nil, blame(ctx, about("problem", err))
	}
	ledgers := make([]privacy.Ledger, p.setting.Agents)
	w := p.newWatch()
	if p.config.Machines, err = p.buildMachines(ctx, start, ledgers, w); err != nil {
		return nil, err
	}
	p.config.Post = mailbox.New(p.phases(), p.width(), p.linkFaults())
	p.config.Rounds, p.config.Engine, p.config.Lanes = p.setting.Rounds, p.options.Engine, p.options.Lanes
	w.start(ctx)
	o := newObserver(ctx, p, m, ledgers)
	p.config.Observer = o

	err = scheduler.Run(ctx, p.config)
	w.stop()
	if !o.started {
		return nil, err
	}
	o.finish()
	p.warnOfSpike(o)
	p.warnOfLostEpsilon(o)
	victims := w.conclude(ctx, o.last.round)
	r, err := p.result(o, err)
	if r.Victims = victims; err == nil && w != nil && w.attack.is.Infer != nil && r.Attack == nil {
		err = ctx.Err() // the rounds were done, but the attack may have been interrupted
	}
	return r, err
}

func (p *Plan) phases() []*network.Network {
	if phases := p.protocol.is.Phases; phases != nil {
		return phases(p.setting.Network.Graph())
	}
	return []*network.Network{p.setting.Network}
}

func (p *Plan) buildMachines(ctx context.Context, start []float64, ledgers []privacy.Ledger, w *watch) ([]actor.Machine, error) {
	s, defend := p.setting, p.defender()
	if s.Accounted { // such a protocol's machines draw only noise
		s = new(*s)
		s.Seed = p.noiseSeed()
	}
	machines := make([]actor.Machine, s.Agents)
	for i := range machines {
		a := protocols.Agent{Setting: s, ID: i, Init: slices.Clip(start[i*s.Dim:][:s.Dim]), Ledger: &ledgers[i]}
		switch p.protocol.is.Needs.Oracle {
		case protocols.Gradients:
			a.Objective = defend(i, w.objective(i, s.Problem.Objective(i)), a.Ledger)
			if p.mechanism != nil {
				a.Ledger = new(privacy.Ledger) // the account reported is dp's, which any of the protocol's own must not disturb
			}
		case protocols.Minimisers:
			a.Proximal = w.proximal(i, problem.NewProximal(s.Problem.Objective(i), s.Dim, s.Set))
		case protocols.Programs:
			a.Local = s.Program.Local(i)
		}
		if machines[i] = p.newMachine(a); ctx.Err() != nil {
			return nil, ctx.Err()
		}
	}
	return machines, nil
}

// SoFar returns the result up to the trace's latest row, with no optimum,
// estimates or reason to stop. Any goroutine may call it while the plan runs.
func (p *Plan) SoFar() *Result {
	p.mu.Lock()
	r := &Result{Summary: p.summary, Scenario: p.scenario, Trace: p.trace}
	p.mu.Unlock()
	r.Format, r.Protocol, r.Seed = Format, p.protocol.name, *p.scenario.Seed
	r.Agents, r.Arcs, r.Dim = p.setting.Agents, p.setting.Network.Graph().Arcs(), p.setting.Dim
	r.Warnings, r.Metrics = append([]string{}, r.Warnings...), map[string]float64{}
	if rows := r.Trace.Rows; len(rows) > 0 {
		r.Rounds, r.Messages = rows[len(rows)-1].Round, rows[len(rows)-1].Messages
		r.Trace.latest(r.Metrics)
	}
	return r
}

func (p *Plan) result(o *observer, err error) (*Result, error) {
	r := p.SoFar()
	r.Optimum = o.meter.summary()
	if p.data != nil {
		r.Picture = p.data.picture
	}
	r.Estimates = slices.AppendSeq(make([][]float64, 0, r.Agents), slices.Chunk(o.last.estimates, r.Dim))

	_, crashed := errors.AsType[*actor.Crash](err)
	switch r.Stop = o.stop; {
	case crashed:
		r.Stop = StopPanicked
	case r.Stop == StopDiverged:
		err = fmt.Errorf("%w at round %d, where an estimate passed 1e100: %s", ErrDiverged, r.Rounds, p.smallerStep())
	case r.Stop == StopTolerance || r.Rounds == p.setting.Rounds:
		err = nil
	default:
		r.Stop = StopInterrupted
	}
	return r, err
}
