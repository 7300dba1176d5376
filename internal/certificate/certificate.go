// Package certificate works out each honest agent's ε from a protocol's
// equations, by running them on linear forms in the noises and the private
// inputs. docs/certificate.md states the theorem and its proof.
//
// [Certify] makes a few passes over the rounds, each with one view and one kind
// of noise. Every pass gives a valid bound, and the least of them stands.
package certificate

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/sotto/sotto/internal/memory"
	"github.com/sotto/sotto/internal/program"
	"github.com/sotto/sotto/problem"
	"github.com/sotto/sotto/protocols"
	"github.com/sotto/sotto/scheduler"
)

// Run is what a certificate is about. It holds no data, and has no faults.
type Run struct {
	Program *program.Program
	// Setting gives the sizes, seed, parameters, network and constraint.
	*protocols.Setting
	Step scheduler.Step
	// Kappa and Sigma return a fresh schedule, or nil.
	Kappa, Sigma func() scheduler.Schedule
	// Averages says that the secret is the starting point, not the objective.
	Averages bool
	// StartSize is about that of a coordinate of the starting points.
	StartSize float64
	// Masked says that a mask or a batch changes the gradients at random. The upper
	// bound holds for any gradients, but there is then no lower one.
	Masked bool

	// Tapped says which links the adversary sees, and is nil if it sees all.
	Tapped  func(from, to int) bool
	Members []int

	// Every is the number of rounds between the bounds that are wanted.
	Every int
}

// Applies reports whether a program has noise of its own.
func Applies(p *program.Program) bool { return p != nil && p.Uses(program.Normal, program.Laplace) }

// Certify bounds what the run leaks, with the noise as the equations give it. The
// setting's factor on the noise counts only in asking whether rounding loses it.
// Unless the context ended or memory is short, its error is one sentence on why there is no bound.
func Certify(ctx context.Context, run Run, delta float64) (*Certificate, error) {
	c := blank(run)
	if c.delta = delta; !slices.Contains(c.member, false) {
		return nil, errors.New("every agent is in the coalition, so there is none to protect")
	}
	views := []func(from, to int) bool{run.Tapped}
	if !run.seesEveryLink() {
		views = append(views, nil)
	}
	var passes []result
	for _, noise := range []program.Code{program.Normal, program.Laplace} {
		for _, tapped := range views {
			if run.Program.Uses(noise) && ctx.Err() == nil {
				p := answer(ctx, &run, c, question{noise: noise, tapped: tapped})
				if errors.Is(p.failure, memory.ErrShort) {
					return nil, p.failure
				}
				passes = append(passes, p)
			}
		}
	}
	if err := cmp.Or(ctx.Err(), c.combine(passes)); err != nil {
		return nil, err
	}
	var err error
	if own := passes[0]; !run.Masked && !run.Program.Uses(program.Laplace, program.Prox) && !own.nonlinear {
		c.lowerMu, err = lowerBound(ctx, &run, c, own)
	}
	return c, cmp.Or(ctx.Err(), err)
}

// blank returns a certificate with no bounds yet.
func blank(run Run) *Certificate {
	c := &Certificate{noise: 1, member: make([]bool, run.Agents), marks: newMarks(run)}
	for _, i := range run.Members {
		c.member[i] = true
	}
	return c
}

// combine takes the least of the passes' upper bounds, and fails if they all did.
func (c *Certificate) combine(passes []result) error {
	var failure, unbounded error
	for _, p := range passes {
		failure, unbounded = cmp.Or(failure, p.failure), cmp.Or(unbounded, p.failure, p.unbounded)
		if p.failure == nil {
			c.tighten(p.kind, p.upper)
			c.Drawn = c.Drawn || p.drawn
		}
	}
	switch _, limited := errors.AsType[limit](failure); {
	case c.mu == nil && c.laplace == nil:
		return failure
	case math.IsInf(c.Upper(c.marks.last), 1):
		c.Unbounded = cmp.Or(unbounded, errors.New("it grew past the largest number: use more noise or fewer rounds"))
	case limited:
		c.Loose = failure
	}
	return nil
}

func (r *Run) unconstrained() bool {
	_, everywhere := r.Set.(problem.Everywhere)
	return everywhere || r.Set == nil
}

func (r *Run) seesEveryLink() bool {
	g := r.Network.Graph()
	for to := range r.Agents {
		if r.Tapped != nil && slices.ContainsFunc(g.In(to), func(from int32) bool { return !r.Tapped(int(from), to) }) {
			return false
		}
	}
	return true
}

// lowerBound returns the μ of linear objectives, or nil if the equations are not
// linear. A pass that cannot go on still bounds all later rounds from below.
func lowerBound(ctx context.Context, run *Run, c *Certificate, own result) ([]float64, error) {
	if own.failure == nil && own.unbounded == nil && !own.enlarged {
		return own.lower, nil
	}
	p := answer(ctx, run, c, question{noise: program.Normal, tapped: run.Tapped, linear: true})
	if errors.Is(p.failure, memory.ErrShort) {
		return nil, p.failure
	}
	if p.nonlinear || len(p.lower) <= run.Agents {
		return nil, nil
	}
	for len(p.lower) < c.marks.count()*run.Agents {
		p.lower = append(p.lower, p.lower[len(p.lower)-run.Agents])
	}
	return p.lower, nil
}

// marks is the rounds after which bounds are kept: 0, every so many, and the last.
type marks struct{ every, last int }

func newMarks(run Run) marks {
	const mostBounds = 1 << 20
	m := marks{max(run.Every, 1), run.Rounds}
	for m.every < m.last && m.count()*run.Agents > mostBounds {
		m.every *= 2
	}
	return m
}

func (m marks) count() int { return m.after(m.last) + 1 }

func (m marks) has(round int) bool { return round%m.every == 0 || round == m.last }

// after returns the place of the first mark from a round on.
func (m marks) after(round int) int { return (round + m.every - 1) / m.every }

// before returns the place of the last mark up to a round.
func (m marks) before(round int) int {
	if m.has(round) {
		return m.after(round)
	}
	return round / m.every
}
