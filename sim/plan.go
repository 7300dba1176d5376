package sim

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/sotto/sotto/internal/catalog"
	"github.com/sotto/sotto/internal/certificate"
	"github.com/sotto/sotto/internal/input"
	"github.com/sotto/sotto/internal/measure"
	"github.com/sotto/sotto/internal/referee"
	"github.com/sotto/sotto/internal/setup"
	"github.com/sotto/sotto/internal/tune"
	"github.com/sotto/sotto/scheduler"
)

// Plan is a scenario that has been checked, and is ready to run once.
type Plan struct {
	options   Options
	run       *setup.Run
	threat    *referee.Threat // nil without an adversary
	guarantee setup.Guarantee
	tuned     *StepSummary // nil unless the step was auto
	warnings  *warnings

	// These are nil until the plan runs.
	observer atomic.Pointer[measure.Observer]
	watch    atomic.Pointer[referee.Watch]
}

// Prepare checks a scenario, reads its files, builds its network and problem, and
// does any pilot runs for the step. Its error matches [ErrInput], unless the context ended.
func Prepare(ctx context.Context, s Scenario, options Options) (*Plan, error) {
	if err := options.check(); err != nil {
		return nil, blame(ctx, err)
	}
	warnings, files := new(warnings), cmp.Or(options.Files, new(Files))
	run, err := setup.Prepare(ctx, s, setup.Options{
		Engine: options.Engine, Every: options.Every, Force: options.Force, Taped: options.Tape != nil, Noise: options.Noise,
		Files: &files.cache, Warn: warnings.add,
		Protocols: options.Protocols, Attacks: options.Attacks, Problem: options.Problem, Program: options.Program,
	})
	if err != nil {
		return nil, blame(ctx, err)
	}
	p := &Plan{options: options, run: run, warnings: warnings}
	if run.AutoStep {
		err = p.tune(ctx, &files.certificates)
	}
	if err == nil {
		p.threat, p.guarantee, err = place(ctx, p.run, options, &files.certificates)
	}
	if err == nil {
		err = p.threat.ClaimMemory(ctx, options.Lanes, options.Tape != nil)
	}
	if err != nil {
		return nil, blame(ctx, err)
	}
	if p.run.StepTuned() && (p.guarantee.Account != nil || p.guarantee.Certificate != nil) {
		warnings.add(setup.Uncovered + "the tuning: the step was chosen on the data, by an objective without noise. " +
			"For an ε that covers all, choose the step on public data")
	}
	return p, nil
}

// place puts any adversary into a run, and finds what is guaranteed against it.
func place(ctx context.Context, run *setup.Run, options Options, cache *certificate.Cache) (*referee.Threat, setup.Guarantee, error) {
	threat, err := referee.Place(run, options.Attacks)
	if err = cmp.Or(err, ctx.Err()); err != nil {
		return nil, setup.Guarantee{}, err
	}
	var position *catalog.Position
	if threat != nil {
		position = threat.Position
	}
	guarantee, err := run.Guarantee(ctx, position, threat.Forges(), cache)
	return threat, guarantee, err
}

// tune gives the run the step that pilot runs choose.
func (p *Plan) tune(ctx context.Context, cache *certificate.Cache) (err error) {
	calibrate := func(pilot *setup.Run) (err error) {
		if pilot.Own != nil {
			_, _, err = place(ctx, pilot, p.options, cache)
		}
		return err
	}
	if p.tuned, err = tune.Step(ctx, p.run, tune.Options{Engine: p.options.Engine, Lanes: p.options.Lanes, Calibrate: calibrate}); err != nil {
		return input.About("step", err)
	}
	p.run, err = p.run.WithStepSize(p.tuned.Size)
	return err
}

func (o Options) check() error {
	switch {
	case o.Engine != scheduler.Actors && o.Engine != scheduler.Pool:
		return errors.New("engine: it must be actors or pool")
	case o.Lanes < 0:
		return input.About("lanes", input.CheckCount(o.Lanes))
	case o.Every < 0:
		return input.About("every", input.CheckCount(o.Every))
	case o.Patience < 0:
		return fmt.Errorf("patience: must be above 0, not %v", o.Patience)
	case !(o.Rate >= 0):
		return fmt.Errorf("rate: must be above 0, not %v", o.Rate)
	}
	return nil
}

// Attacks returns the names of the attacks that the plan's adversary can make
// with their default parameters, the strongest first.
func (p *Plan) Attacks() []string {
	if p.threat == nil {
		return nil
	}
	return slices.Clone(p.threat.Fitting)
}

// warnings is what a run has told the user, each once. Goroutines may share it.
type warnings struct {
	mu   sync.Mutex
	told []string
}

func (w *warnings) add(warning string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if !slices.Contains(w.told, warning) {
		w.told = append(w.told, warning)
	}
}

func (w *warnings) list() []string {
	w.mu.Lock()
	defer w.mu.Unlock()
	return append([]string{}, w.told...)
}
