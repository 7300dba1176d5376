package tune

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sotto/sotto/actor"
	"github.com/sotto/sotto/internal/kernel"
	"github.com/sotto/sotto/internal/memory"
	"github.com/sotto/sotto/internal/setup"
	"github.com/sotto/sotto/mailbox"
	"github.com/sotto/sotto/problem"
	"github.com/sotto/sotto/scheduler"
)

// Summary says which step auto chose.
type Summary struct {
	Chosen string  `json:"chosen"` // as the saved scenario has it
	Size   float64 `json:"size"`   // its parameter a
	Pilots int     `json:"pilots"` // the runs that it took
}

// Options says how to do the pilot runs.
type Options struct {
	Engine scheduler.Engine
	Lanes  int
	// Calibrate sets whatever noise depends on the step.
	Calibrate func(*setup.Run) error
}

// Step finds the size with which the run's first rounds end at the least objective.
// It looks widely with very short runs, and then closely with longer ones.
func Step(ctx context.Context, run *setup.Run, options Options) (*Summary, error) {
	if run.Setting.Problem == nil {
		return nil, fmt.Errorf("auto chooses by the training objective, and %s has none here: give a size, as in -step constant:a=0.1", run.Protocol.Name)
	}
	first, err := run.Pilot()
	if err == nil {
		err = options.Calibrate(first) // so that what no step can mend is reported
	}
	if err != nil {
		return nil, err
	}
	rounds, best, pilots := run.Setting.Rounds, nearestRung(run.StepSize()), 0
	var atEdge, moved bool
	for _, stage := range []struct {
		rounds   int
		stride   rung
		patience int
	}{{max(rounds/16, 30), 2, 2}, {max(rounds/4, 200), 1, 1}} {
		found, least, err := search(best, stage.stride, stage.patience, func(r rung) (float64, error) {
			pilots++
			return pilot(ctx, run, r.size(), min(stage.rounds, rounds), options)
		})
		if err != nil {
			return nil, err
		}
		atEdge = atEdge || max(found-best, best-found) == mostStrides*stage.stride
		moved = beatsStart(run, least, min(stage.rounds, rounds))
		if best = found; math.IsInf(least, 1) {
			return nil, errors.New("auto found no size at which the pilot runs do not diverge: check the protocol's other parameters, or use less noise")
		}
	}
	chosen, err := run.WithStepSize(best.size())
	if err != nil {
		return nil, err
	}
	switch {
	case !moved:
		run.Setting.Warn(fmt.Sprintf("auto found no step that does better than standing still, so with its %g the run may learn nothing: "+
			"try less noise (a larger epsilon) or more rounds, or give a size in place of auto", best.size()))
	case atEdge:
		run.Setting.Warn(fmt.Sprintf("auto reached the edge of its search, so its %g may be far from the best step: "+
			"check the scale of the data and of any noise, or give a size in place of auto", best.size()))
	}
	return &Summary{Chosen: chosen.Scenario.Step, Size: best.size(), Pilots: pilots}, nil
}

// beatsStart reports whether an objective is plainly below that of the starting points.
func beatsStart(run *setup.Run, objective float64, rounds int) bool {
	const plainly = 1e-6
	start := objectiveAtMean(run, run.StartingPoints(), rounds)
	return start-objective > plainly*math.Abs(objective)
}

// pilot returns the objective at the mean estimate after some rounds, or +Inf if they diverge.
func pilot(ctx context.Context, run *setup.Run, size float64, rounds int, options Options) (float64, error) {
	run, err := run.Pilot()
	if err == nil {
		run, err = run.WithStepSize(size)
	}
	if err != nil {
		return 0, err
	}
	if err := options.Calibrate(run); errors.Is(err, memory.ErrShort) {
		return 0, err // the choice must not depend on the machine
	} else if err != nil {
		return math.Inf(1), ctx.Err() // no noise gives this step the ε that was asked for
	}
	machines, _, err := run.Machines(ctx, run.StartingPoints(), unwatched{})
	if err != nil {
		return 0, err
	}
	s := run.Setting
	end := &observer{machines: machines, dim: s.Dim, estimates: make([]float64, s.Agents*s.Dim)}
	err = scheduler.Run(ctx, scheduler.Config{
		Machines: machines, Post: mailbox.NewPost(run.Exchanges(), run.Faults), Observer: end, Rounds: rounds,
		Step: run.Step, Kappa: run.Kappa(), Sigma: run.Sigma(), Engine: options.Engine, Lanes: options.Lanes,
	})
	if err != nil || end.diverged {
		return math.Inf(1), err
	}
	return objectiveAtMean(run, end.estimates, rounds), nil
}

// objectiveAtMean returns the objective at the mean of the agents' points, or +Inf if it is no number.
func objectiveAtMean(run *setup.Run, points []float64, rounds int) float64 {
	s := run.Setting
	mean := make([]float64, s.Dim)
	kernel.Mean(mean, points)
	if value := s.Problem.Value(rounds, mean); !math.IsNaN(value) {
		return value
	}
	return math.Inf(1)
}

// observer keeps the last estimates, and ends a run that diverges.
type observer struct {
	machines  []actor.Machine
	dim       int
	estimates []float64
	diverged  bool
}

func (*observer) Wants(int) bool { return false }

func (o *observer) Probe(agent int, next actor.Tick) {
	o.machines[agent].Estimate(next, o.estimates[agent*o.dim:][:o.dim])
}

func (o *observer) Observe(_ int, probed bool) bool {
	o.diverged = probed && !(floats.Norm(o.estimates, 2) < 1e100)
	return !o.diverged
}

type unwatched struct{}

func (unwatched) Objective(_ int, f problem.Objective) problem.Objective   { return f }
func (unwatched) Proximal(_ int, solver problem.Proximal) problem.Proximal { return solver }
