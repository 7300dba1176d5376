package sim

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/sotto/sotto/actor"
	"github.com/sotto/sotto/internal/kernel"
	"github.com/sotto/sotto/mailbox"
	"github.com/sotto/sotto/metrics"
	"github.com/sotto/sotto/privacy"
	"github.com/sotto/sotto/protocols"
)

// probe is the state of all agents after some rounds.
type probe struct {
	round     int
	messages  mailbox.Counts
	estimates []float64 // one after another
	averages  []float64 // likewise, for a protocol that keeps time averages
	spent     []float64 // each ledger, where a guarantee holds
}

// observer is the one place that decides when to measure and when to stop.
type observer struct {
	ctx       context.Context
	plan      *Plan
	meter     *meter
	ledgers   []privacy.Ledger
	averagers []protocols.Averager
	every     int

	// Agents fill next while last stays whole, so a crash or an interruption in
	// mid-round leaves a state to report.
	last, next *probe
	trace      Trace
	values     []float64 // room for the coming rows
	stop       Stop

	started bool
	start   time.Time
	paused  time.Duration
}

func newObserver(ctx context.Context, p *Plan, m *meter, ledgers []privacy.Ledger) *observer {
	o := &observer{ctx: ctx, plan: p, meter: m, ledgers: ledgers, every: p.every(), stop: StopRounds}
	for _, machine := range p.config.Machines {
		averager, ok := machine.(protocols.Averager)
		if !ok {
			o.averagers = nil
			break
		}
		o.averagers = append(o.averagers, averager)
	}
	o.trace.Metrics = m.choose(o.averagers != nil)
	o.last, o.next = o.newProbe(), o.newProbe()
	return o
}

func (o *observer) newProbe() *probe {
	s := o.plan.setting
	state := &probe{estimates: make([]float64, s.Agents*s.Dim)}
	if o.averagers != nil {
		state.averages = make([]float64, o.meter.offset(s.Agents))
	}
	if o.plan.epsilon != nil {
		state.spent = make([]float64, s.Agents)
	}
	return state
}

// Wants implements [scheduler.Observer].
func (o *observer) Wants(done int) bool {
	return done%o.every == 0 || o.plan.scenario.Tolerance > 0 || o.meter.regret != nil
}

// Probe implements [scheduler.Observer].
func (o *observer) Probe(agent int, next actor.Tick) {
	state, dim := o.next, o.plan.setting.Dim
	o.plan.config.Machines[agent].Estimate(next, state.estimates[agent*dim:][:dim])
	if state.averages != nil {
		o.averagers[agent].Average(o.meter.average(state, agent))
	}
	if state.spent != nil {
		state.spent[agent] = o.ledgers[agent].Spent
	}
}

// Observe implements [scheduler.Observer].
func (o *observer) Observe(done int, probed bool) bool {
	if !o.started {
		o.started, o.start = true, time.Now()
	}
	messages := o.plan.config.Post.Counts()
	if probed {
		o.last, o.next = o.next, o.last
		o.last.round, o.last.messages = done, messages
		if o.meter.regret != nil && done > 0 {
			o.meter.regret.Add(o.next.estimates[:o.plan.setting.Dim])
		}
		o.decide()
		if done%o.every == 0 || done == o.plan.setting.Rounds || o.stop != StopRounds {
			o.record()
		}
	}
	o.publish(done, messages)
	o.pace(done)
	return o.stop == StopRounds
}

func (o *observer) decide() {
	const bound = 1e100
	x, tolerance := o.last.estimates, o.plan.scenario.Tolerance
	switch {
	case !(kernel.Dot(x, x) < bound) && slices.ContainsFunc(x, func(v float64) bool { return !(math.Abs(v) <= bound) }):
		o.stop = StopDiverged
	case tolerance > 0 && o.meter.distance(o.last) < tolerance:
		o.stop = StopTolerance
	}
}

// record adds the last probe to the trace.
func (o *observer) record() {
	const batch = 2048 // rows that are allocated at once
	size := len(o.trace.Metrics)
	if len(o.values) < size {
		rows := min(batch, o.plan.setting.Rounds/o.every+2)
		o.values, o.trace.Rows = make([]float64, rows*size), slices.Grow(o.trace.Rows, rows)
	}
	row := Row{o.last.round, o.values[:size:size], o.last.messages}
	o.meter.measure(o.last, row.Values)
	o.values, o.trace.Rows = o.values[size:], append(o.trace.Rows, row)
	o.plan.mu.Lock()
	defer o.plan.mu.Unlock()
	o.plan.trace, o.plan.summary.Seconds = o.trace, (time.Since(o.start) - o.paused).Seconds()
}

// finish makes sure that the trace ends with the last probe, however the run ended.
func (o *observer) finish() {
	if o.trace.Rows[len(o.trace.Rows)-1].Round != o.last.round {
		o.record()
		o.publish(o.last.round, o.last.messages)
	}
}

func isFinite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

func (o *observer) publish(done int, messages mailbox.Counts) {
	if monitor := o.plan.options.Monitor; monitor != nil {
		monitor.Update(func(s *metrics.Snapshot) {
			if done == 0 {
				clear(s.Metrics) // of an earlier run
				s.Attack = nil
			}
			s.Protocol, s.Agents, s.Rounds, s.Messages = o.plan.protocol.name, o.plan.setting.Agents, done, messages
			if o.trace.Rows[len(o.trace.Rows)-1].Round == done {
				o.trace.latest(s.Metrics)
			}
		})
	}
}

// pace waits until the next round is due.
func (o *observer) pace(done int) {
	rate := o.plan.options.Rate
	if stretch := o.plan.options.Stretch; rate == 0 && stretch > 0 {
		rate = float64(o.plan.setting.Rounds) / stretch.Seconds()
	}
	if rate == 0 || done == o.plan.setting.Rounds || o.stop != StopRounds {
		return
	}
	const forever = 1e9 // seconds, short of a Duration's overflow
	now := time.Now()
	due := o.start.Add(time.Duration(min(float64(done+1)/rate, forever) * float64(time.Second)))
	if due.After(now) {
		select {
		case <-time.After(due.Sub(now)):
		case <-o.ctx.Done():
		}
		o.paused += time.Since(now)
	}
}
