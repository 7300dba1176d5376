package setup

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/sotto/sotto/internal/catalog"
	"github.com/sotto/sotto/internal/input"
	"github.com/sotto/sotto/internal/tree"
	"github.com/sotto/sotto/scheduler"
	"github.com/sotto/sotto/spec"
)

type stepPart = part[func(v spec.Values, rounds int) scheduler.Step]

// Schedules is a run's step, update times and switches.
type Schedules struct {
	Step scheduler.Step
	// AutoStep says that pilot runs are to choose the size, for which Step has only a first guess.
	AutoStep bool
	// Kappa and Sigma return a fresh schedule, or nil if the protocol takes none.
	Kappa, Sigma func() scheduler.Schedule

	// StepShrunk says that the default step was too large for the graph.
	StepShrunk bool

	step stepPart
}

// StepSize returns the parameter a of the step.
func (s Schedules) StepSize() float64 { return s.step.Values.Number("a") }

// StepTuned reports whether the step's size was chosen on the data, in this run or the one that it replays.
func (s Schedules) StepTuned() bool { return s.step.Values.Bool("tuned") }

// WithStepSize returns a copy of the run whose step is tuned to another size.
func (r Run) WithStepSize(size float64) (*Run, error) {
	text, err := tree.Part(r.Scenario.Step)
	if err != nil {
		return nil, err
	}
	text.Put("a", tree.Text(strconv.FormatFloat(size, 'g', -1, 64)))
	text.Put("tuned", tree.Text("true"))
	if r.step.Part, err = catalog.Parse(tree.PartText(text), catalog.Steps); err != nil {
		return nil, err
	}
	r.Scenario.Step, r.Step, r.AutoStep = r.step.String(), r.step.Is(r.step.Values, r.Setting.Rounds), false
	return &r, nil
}

// buildSchedules returns the schedules, and the protocol's assumptions that they break.
func buildSchedules(p *parts, size size, warn func(string)) (s Schedules, breaks []string, err error) {
	r := &reader{protocol: p.protocol.Name, warn: warn}
	used, own := p.protocol.Is.Needs.Step, p.defaults.Step(size.agents)
	given, givenAuto := catalog.WithoutAuto(p.scenario.Step, own)
	fallback, ownAuto := catalog.WithoutAuto(own, "")
	if s.step = read(r, used, "step", given, fallback, catalog.Steps); r.err != nil {
		return s, nil, r.err
	}
	s.AutoStep = used && (givenAuto || ownAuto && given == "")
	s.Step = s.step.Is(s.step.Values, size.rounds)
	if first := s.Step.At(0); first == 0 || math.IsInf(first, 0) {
		return s, nil, fmt.Errorf("step: %v makes the first step %v: choose less extreme values", s.step, first)
	}
	if s.Sigma, err = scheduleOf(p.sigma, size.agents, p.seed); err != nil {
		return s, nil, err
	}
	if s.Kappa, err = scheduleOf(p.kappa, size.agents, p.seed); err != nil {
		return s, nil, err
	}
	rows, _ := s.Kappa().(scheduler.Pattern)
	if idle := slices.IndexFunc(rows, func(row []bool) bool { return !slices.Contains(row, true) }); idle >= 0 {
		breaks = append(breaks, fmt.Sprintf("kappa must fire in every window (Assumption 4 of Lou et al.), but agent %d never updates: put a 1 in its pattern", idle))
	}
	return s, breaks, nil
}

// scheduleOf checks a schedule, and returns a function that makes it anew.
func scheduleOf(p part[catalog.ScheduleMaker], agents int, seed uint64) (func() scheduler.Schedule, error) {
	if !p.used {
		return func() scheduler.Schedule { return nil }, nil
	}
	values := p.Values.Among(agents, seed)
	_, err := p.Is(values, agents, seed)
	return func() scheduler.Schedule {
		schedule, _ := p.Is(values, agents, seed) // checked above
		return schedule
	}, input.About(p.key, err)
}

// plannedGradients returns the number of gradients that each agent takes in the run.
func plannedGradients(ctx context.Context, p *parts, schedules Schedules, size size) ([]int, error) {
	needs, kappa := p.protocol.Is.Needs, schedules.Kappa()
	if kappa == nil || needs.GradientsPerRound != 0 {
		each := max(cmp.Or(needs.GradientsPerRound, 1), 0)
		return slices.Repeat([]int{size.rounds*each + needs.ExtraGradients}, size.agents), nil
	}
	bits, calls := make([]bool, size.agents), slices.Repeat([]int{needs.ExtraGradients}, size.agents)
	for round := 0; round < size.rounds && ctx.Err() == nil; round++ {
		kappa.Fill(round, 0, bits)
		for i, fires := range bits {
			if fires {
				calls[i]++
			}
		}
	}
	return calls, ctx.Err()
}
