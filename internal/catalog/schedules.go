package catalog

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sotto/sotto/internal/tree"
	"github.com/sotto/sotto/scheduler"
	"github.com/sotto/sotto/spec"
)

const defaultStep = "power:a=1,b=10,p=1"

func stepSize(fallback string) spec.Param {
	return spec.Param{Name: "a", Default: fallback, Range: spec.Above(0), Doc: "the size, or auto for pilot runs to choose it"}
}

// tuned lets a saved scenario remember that its step came from the data.
var tuned = spec.Param{Name: "tuned", Type: spec.Bool, Doc: "true if the size was chosen on the data, which no ε covers; auto saves this"}

// Steps lists the shared steps α(t).
var Steps = []Choice[func(v spec.Values, rounds int) scheduler.Step]{
	kind("power", "a/(t + b)^p", func(v spec.Values, _ int) scheduler.Step {
		return scheduler.Step{A: v.Number("a"), B: v.Number("b"), P: v.Number("p")}
	},
		stepSize("1"),
		spec.Param{Name: "b", Default: "10", Range: spec.Above(0), Doc: "the head start; rounds count from 0"},
		spec.Param{Name: "p", Default: "1", Range: spec.AtLeast(0), Doc: "the rate of decay"},
		tuned),
	kind("constant", "a", func(v spec.Values, _ int) scheduler.Step {
		return scheduler.Step{A: v.Number("a")}
	}, stepSize("0.01"), tuned),
	kind("horizon", "a/√rounds", func(v spec.Values, rounds int) scheduler.Step {
		return scheduler.Step{A: v.Number("a") / math.Sqrt(float64(rounds))}
	}, stepSize("1"), tuned),
	kind[func(spec.Values, int) scheduler.Step](auto, "the protocol's own kind of step, with the size that does best in short pilot runs", nil),
}

const auto = "auto"

// WithoutAuto returns a step less any auto, and whether it had one. The kind auto gives way to the fallback.
func WithoutAuto(step, fallback string) (string, bool) {
	part, err := tree.Part(step)
	if err != nil { // which its parser reports
		return step, false
	}
	if kind, _ := part.Get("kind"); kind.Text == auto && len(part.Keys) == 1 {
		step, _ = WithoutAuto(cmp.Or(fallback, defaultStep), "")
		return step, true
	}
	k := slices.Index(part.Keys, "a")
	if k < 0 || part.Items[k].Text != auto {
		return step, false
	}
	part.Keys, part.Items = slices.Delete(part.Keys, k, k+1), slices.Delete(part.Items, k, k+1)
	return tree.PartText(part), true
}

// ScheduleMaker returns a fresh schedule.
type ScheduleMaker func(v spec.Values, n int, seed uint64) (scheduler.Schedule, error)

// The kinds of update times κ and of switches σ.
var (
	Kappas = []Choice[ScheduleMaker]{
		kind[ScheduleMaker]("window", "count random rounds in every window (Lou et al., Assumption 4)", window,
			spec.Param{Name: "length", Type: spec.IntegerPerAgent, Default: "200", Range: spec.AtLeast(1), Doc: "rounds in a window"},
			spec.Param{Name: "count", Type: spec.IntegerPerAgent, Default: "100/150", Range: spec.AtLeast(1), Doc: "updates in a window"}),
		periodic, pattern,
	}
	Sigmas = []Choice[ScheduleMaker]{
		kind[ScheduleMaker]("bernoulli", "1 by chance, anew in each round", func(v spec.Values, n int, seed uint64) (scheduler.Schedule, error) {
			return scheduler.Bernoulli(perAgent[float64](v, "p", n), seed), nil
		}, spec.Param{Name: "p", Type: spec.NumberPerAgent, Default: "0.5", Range: spec.AtLeast(0).AtMost(1), Doc: "the chance of 1"}),
		periodic, pattern,
	}
	periodic = kind[ScheduleMaker]("periodic", "1 in rounds 0, period, 2·period, …", func(v spec.Values, n int, _ uint64) (scheduler.Schedule, error) {
		return scheduler.Periodic(perAgent[int](v, "period", n)), nil
	}, spec.Param{Name: "period", Type: spec.IntegerPerAgent, Default: "2", Range: spec.AtLeast(1), Doc: "in rounds"})
	pattern = kind[ScheduleMaker]("explicit", "bits given as lists", readPattern,
		spec.Param{Name: "pattern", Type: spec.Array, Doc: "a list of 0s and 1s for each agent, which repeats"})
)

func perAgent[T int | float64](v spec.Values, name string, n int) []T {
	each := make([]T, n)
	for i := range each {
		each[i] = T(v.For(i, name))
	}
	return each
}

func window(v spec.Values, n int, seed uint64) (scheduler.Schedule, error) {
	length, count := perAgent[int](v, "length", n), perAgent[int](v, "count", n)
	for i := range n {
		if count[i] > length[i] {
			return nil, fmt.Errorf("agent %d cannot update %d times in a window of %d rounds: give a count of at most the length", i, count[i], length[i])
		}
	}
	return scheduler.Window(length, count, seed), nil
}

func readPattern(v spec.Values, n int, _ uint64) (scheduler.Schedule, error) {
	rows, err := spec.Decode[[][]bool](v, "pattern")
	switch {
	case err != nil:
		return nil, err
	case len(rows) != n:
		return nil, fmt.Errorf("the pattern has %d lists for %d agents: give one for each", len(rows), n)
	case slices.ContainsFunc(rows, func(row []bool) bool { return len(row) == 0 }):
		return nil, errors.New("the pattern has an empty list: give each agent at least one bit")
	}
	return scheduler.Pattern(rows), nil
}
