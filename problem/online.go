package problem

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/sotto/sotto/internal/solve"
)

// Online is a [Problem] whose objectives change from round to round, as in Dai
// et al. (2025). Rounds may be asked for in any order, and none is stored.
type Online interface {
	Problem
	// NewRegret returns a fresh tally of regret against the points of the set.
	NewRegret(set Set) *Regret
}

// Regret tallies how much more a sequence of estimates costs than the best
// choices in hindsight. Its memory does not grow with the rounds. Use it from
// one goroutine at a time. Over a set with no points, both regrets are NaN.
type Regret struct {
	history     history
	rounds      int
	paid, least float64 // Σ_t F_t(x(t)) and Σ_t min F_t
}

// history is what a problem must remember of its rounds. All three results may
// leave out a term of F_t that does not depend on x.
type history interface {
	// play takes in the next round, and returns F_t(x) and the least F_t.
	play(round int, x []float64) (paid, least float64)
	// hindsight returns the least Σ_t F_t over the rounds played.
	hindsight(rounds int) float64
}

func newRegret(set Set, dim int, start func(solve.Set) history) *Regret {
	region, err := solverSet(set, dim)
	if err != nil {
		return &Regret{paid: math.NaN()}
	}
	return &Regret{history: start(region)}
}

// Add takes the estimate x(t) that is held before round t. Call it for
// t = 0, 1, 2, … in turn.
func (r *Regret) Add(x []float64) {
	if r.history == nil {
		return
	}
	paid, least := r.history.play(r.rounds, x)
	r.rounds, r.paid, r.least = r.rounds+1, r.paid+paid, r.least+least
}

// Static returns Σ_t F_t(x(t)) − min_x Σ_t F_t(x) over the rounds so far. That
// is Dai's equation (2), which the paper calls dynamic. It is negative when the
// estimates do better than any fixed point.
func (r *Regret) Static() float64 {
	if r.rounds == 0 {
		return r.paid
	}
	return r.paid - r.history.hindsight(r.rounds)
}

// Dynamic returns Σ_t (F_t(x(t)) − min_x F_t(x)) over the rounds so far.
func (r *Regret) Dynamic() float64 { return r.paid - r.least }

// drifting is an F_t that depends on the round only through a centre c(t):
// up to a constant, ½(x − c)ᵀH(x − c) plus a penalty on x.
type drifting interface {
	Problem
	// centre writes c(t).
	centre(round int, c []float64)
	// bowl returns ½(x − c)ᵀH(x − c).
	bowl(x, c []float64) float64
	penalty(x []float64) float64
	// settle writes to x the point of the region that minimises bowl + penalty.
	settle(region solve.Set, c, x []float64) (short bool)
}

func minimiseDrifting(ctx context.Context, p drifting, round int, set Set) (Optimum, error) {
	region, err := solverSet(set, p.Dim())
	if err = cmp.Or(err, ctx.Err()); err != nil {
		return Optimum{}, err
	}
	c, best := make([]float64, p.Dim()), Optimum{Point: make([]float64, p.Dim())}
	p.centre(round, c)
	if p.settle(region, c, best.Point) {
		best.Caveats = append(best.Caveats, caveatShort)
	}
	best.Objective = p.Value(round, best.Point)
	return best, nil
}

// driftHistory needs only the mean and the scatter of the centres, since
// Σ_t bowl(x, c(t)) = rounds·bowl(x, mean) + scatter.
type driftHistory struct {
	problem            drifting
	region             solve.Set
	centre, mean, best []float64
	scatter            float64
}

func newDriftRegret(p drifting, set Set) *Regret {
	dim := p.Dim()
	return newRegret(set, dim, func(region solve.Set) history {
		return &driftHistory{p, region, make([]float64, dim), make([]float64, dim), make([]float64, dim), 0}
	})
}

func (h *driftHistory) play(round int, x []float64) (paid, least float64) {
	h.problem.centre(round, h.centre)
	count := float64(round + 1)
	h.scatter += h.problem.bowl(h.centre, h.mean) * (count - 1) / count // Welford's update
	for k, c := range h.centre {
		h.mean[k] += (c - h.mean[k]) / count
	}
	return h.problem.bowl(x, h.centre) + h.problem.penalty(x), h.least(h.centre)
}

func (h *driftHistory) hindsight(rounds int) float64 {
	return float64(rounds)*h.least(h.mean) + h.scatter
}

func (h *driftHistory) least(centre []float64) float64 {
	h.problem.settle(h.region, centre, h.best)
	return h.problem.bowl(h.best, centre) + h.problem.penalty(h.best)
}

const (
	// onlineRate is the default number of rounds in a unit of time: the paper's 100 Hz.
	onlineRate = 100
	// onlineLimit bounds every setting of an online problem, and the reciprocal
	// of one that must be positive, so that no product of them overflows.
	onlineLimit = 1e12
	// onlineSize bounds the number of samples or coordinates, over all agents.
	onlineSize = 100_000_000
)

// onlineSettings reads optional settings, and keeps the first error.
type onlineSettings struct {
	kind string
	err  error
}

func newOnlineSettings(kind string, agents int) *onlineSettings {
	s := &onlineSettings{kind: kind}
	s.count("the number of agents", &agents, 0, onlineSize)
	return s
}

func (s *onlineSettings) fail(format string, args ...any) {
	if s.err == nil {
		s.err = fmt.Errorf(s.kind+": "+format, args...)
	}
}

func (s *onlineSettings) number(name string, given *float64, fallback, least float64) float64 {
	if given == nil {
		return fallback
	}
	if !(least <= *given && *given <= onlineLimit) {
		s.fail("%s is %g: it must be from %g to %g", name, *given, least, onlineLimit)
	}
	return *given
}

func (s *onlineSettings) count(name string, given *int, fallback, most int) int {
	if given == nil {
		return fallback
	}
	if *given < 1 || *given > most {
		s.fail("%s is %d: it must be from 1 to %d", name, *given, most)
	}
	return *given
}

func (s *onlineSettings) rate(given *float64) float64 {
	return s.number("rate", given, onlineRate, 1/onlineLimit)
}
