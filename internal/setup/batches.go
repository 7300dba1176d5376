package setup

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/sotto/sotto/internal/catalog"
	"github.com/sotto/sotto/internal/dpsgd"
	"github.com/sotto/sotto/internal/input"
	"github.com/sotto/sotto/internal/random"
	"github.com/sotto/sotto/privacy"
	"github.com/sotto/sotto/problem"
	"github.com/sotto/sotto/protocols"
)

// protectsRows reports whether dp has unit=row.
func (p *parts) protectsRows() bool { return p.dp.Values.Text("unit") == string(privacy.Row) }

// checkBatches checks the key batch and the unit of dp, and drops a batch that no gradient would use.
func checkBatches(r *reader, p *parts, options Options) error {
	needs, batch := p.protocol.Is.Needs, &p.scenario.Batch
	if *batch < 0 {
		return input.About("batch", input.CheckCount(*batch))
	}
	noGradients := needs.Oracle != protocols.Gradients || needs.GradientsPerRound < 0 && needs.ExtraGradients == 0
	drop(r, "batch", batch, *batch > 0 && noGradients)

	const fix = "use a problem on rows, such as -problem logistic, or give -data"
	_, plugged := options.Problem.(problem.OnRows)
	switch unit, rowless := p.dp.Values.Text("unit"), p.problem.Is.Fit == nil && !plugged && needs.Oracle == protocols.Gradients; {
	case p.dp.Values.Has("unit") && unit != string(privacy.Agent) && unit != string(privacy.Row):
		return fmt.Errorf("dp: unit is %q: it must be agent or row", unit)
	case p.protectsRows() && p.dp.Name != catalog.Gaussian:
		return fmt.Errorf("dp: %s noise has no accountant for unit=row: use -dp gaussian:unit=row, or leave unit out", p.dp.Name)
	case p.protectsRows() && rowless:
		return errors.New("dp: unit=row protects rows of data, and this problem has none: leave unit out, or " + fix)
	case *batch > 0 && rowless:
		return errors.New("batch: a batch is drawn from rows of data, and this problem has none: leave batch out, or " + fix)
	}
	return nil
}

// protectRows completes the defences under dp with unit=row, whose noise depends on the agents' numbers of rows.
func protectRows(ctx context.Context, d Defences, p *parts, data problem.OnRows, schedules Schedules, size size) (Defences, error) {
	calls, err := plannedGradients(ctx, p, schedules, size)
	if err != nil {
		return d, err
	}
	batch, loads := problem.Batch{Size: p.scenario.Batch}, make([]dpsgd.Load, len(calls))
	for i := range loads {
		loads[i] = dpsgd.Load{Rate: float64(batch.Of(data.Size(i))) / float64(data.Size(i)), Calls: float64(calls[i])}
	}
	d.Noise = p.dp.Values.Number("sigma")
	noise := dpsgd.Noise{Multiplier: d.Noise / d.Clip, Delta: d.Delta}
	if epsilon := p.dp.Values.Number("epsilon"); epsilon > 0 {
		if noise, err = dpsgd.Calibrate(ctx, loads, epsilon, d.Delta); err != nil {
			if ctx.Err() != nil {
				return d, ctx.Err()
			}
			fix := "ask for a larger epsilon or delta"
			if noise.Multiplier < 1 {
				fix = "ask for a smaller epsilon or delta, or give sigma in its place"
			}
			return d, fmt.Errorf("dp: ε = %g at δ = %g cannot be reached: %w: %s", epsilon, d.Delta, err, fix)
		}
		d.Noise = noise.Multiplier * d.Clip
	}
	c, _, _ := data.Weights()
	for i, load := range loads {
		m := dpsgd.Mechanism{Noise: noise, Rate: load.Rate, Deviation: d.Noise * c / float64(batch.Of(data.Size(i)))}
		if !(min(m.Deviation, m.Multiplier, d.Clip) > 1e-100 && max(m.Deviation, m.Multiplier, d.Clip) < 1e100) {
			return d, fmt.Errorf("dp: clip=%g and noise of size %g are too extreme to compute with: choose values nearer 1", d.Clip, d.Noise)
		}
		d.byAgent = append(d.byAgent, m)
	}
	d.Mechanism, d.Rows = d.byAgent[0], dpsgd.NewAccount(noise, loads)
	return d, nil
}

// mechanismOf returns the dp of one agent.
func (d Defences) mechanismOf(agent int) privacy.Mechanism {
	if d.Rows != nil {
		return d.byAgent[agent]
	}
	return d.Mechanism
}

// GradientSizes returns the clip and the noise of dp as they show in a gradient, or
// 0 without dp. Under unit=row a gradient has no clip, and the noise is the least of any agent.
func (d Defences) GradientSizes() (clip, noise float64) {
	if d.Rows == nil {
		return d.Clip, d.Noise
	}
	noise = math.Inf(1)
	for _, m := range d.byAgent {
		noise = min(noise, m.Deviation)
	}
	return 0, noise
}

// Batch returns how gradients are taken from rows. It is zero if they are whole and unclipped.
func (r *Run) Batch() problem.Batch {
	if r.Rows != nil {
		return problem.Batch{Size: r.Scenario.Batch, Clip: r.Clip}
	}
	return problem.Batch{Size: r.Scenario.Batch}
}

// objective returns an agent's objective before any noise: sampled, and clipped row by row.
func (r *Run) objective(agent int) problem.Objective {
	data, onRows := r.Setting.Problem.(problem.OnRows)
	if batch := r.Batch(); onRows && (batch.Clip > 0 || batch.Of(data.Size(agent)) < data.Size(agent)) {
		return data.Sampled(agent, batch, random.New(r.noiseSeed, "noise").At(agent).Named("batch").Rand())
	}
	return r.Setting.Problem.Objective(agent)
}
