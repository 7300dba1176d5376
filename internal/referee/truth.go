package referee

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sotto/sotto/adversary"
	"github.com/sotto/sotto/problem"
)

// truth is the gradients that one victim took, and where. Its agent alone writes it.
type truth struct {
	gradients, points adversary.Series // the last of each round
	opening           []taken          // all of round 0 and the start, in order
}

type taken struct{ gradient, point []float64 }

func newTruth(rounds, dim int) *truth {
	series := func() adversary.Series { return adversary.Series{Width: dim, Values: make([]float64, rounds*dim)} }
	return &truth{gradients: series(), points: series()}
}

func (t *truth) holds(round int) bool { return round >= 0 && round < t.gradients.Len() }

func (t *truth) note(round int, x, g []float64) {
	copy(t.gradients.At(round), g)
	copy(t.points.At(round), x)
	if round == 0 {
		t.opening = append(t.opening, taken{slices.Clone(g), slices.Clone(x)})
	}
}

// Objective returns f, with its gradients noted if the agent is a victim.
func (w *Watch) Objective(agent int, f problem.Objective) problem.Objective {
	if w == nil || w.truths[agent] == nil {
		return f
	}
	return &notedObjective{f, w.truths[agent]}
}

type notedObjective struct {
	problem.Objective
	*truth
}

func (n *notedObjective) Gradient(round int, x, g []float64) {
	if n.Objective.Gradient(round, x, g); n.holds(round) {
		n.note(round, x, g)
	}
}

// Proximal returns the solver, with the gradient at each minimiser noted if the agent is a victim.
func (w *Watch) Proximal(agent int, solver problem.Proximal) problem.Proximal {
	if w == nil || w.truths[agent] == nil {
		return solver
	}
	s := w.run.Setting
	noted := &notedProximal{Proximal: solver, truth: w.truths[agent], f: s.Problem.Objective(agent), set: s.Set}
	if data, ok := s.Problem.(*problem.Empirical); ok {
		model := data.Model()
		noted.kinked = model.Loss == problem.Hinge || model.Loss == problem.LeastAbsolute || model.L1 > 0
	}
	return noted
}

type notedProximal struct {
	problem.Proximal
	*truth
	f      problem.Objective
	set    problem.Set
	kinked bool
}

func (n *notedProximal) Solve(round int, quad float64, linear, x []float64) error {
	err := n.Proximal.Solve(round, quad, linear, x)
	if !n.holds(round) {
		return err
	}
	g := n.gradients.At(round)
	if n.kinked && err == nil && interior(n.set, x) {
		// A minimiser tends to sit on kinks, where rounding would choose among the
		// subgradients. The one that counts is that which makes it the minimiser.
		floats.Scale(-1, floats.AddScaledTo(g, linear, quad, x))
	} else {
		n.f.Gradient(round, x, g)
	}
	n.note(round, x, g)
	return err
}

// interior reports whether x is clear of the edge of a box or a ball.
func interior(set problem.Set, x []float64) bool {
	for _, nudge := range []float64{1e-9, -1e-9} {
		near := slices.Clone(x)
		for k, v := range x {
			near[k] += nudge * (v + math.Copysign(1, v))
		}
		inside := slices.Clone(near)
		if set.Project(inside); !slices.Equal(inside, near) {
			return false
		}
	}
	return true
}

// startsAreSecrets reports whether each victim's starting point is scored as its
// one gradient, in round 0. A malicious agent is after the weights instead.
func (w *Watch) startsAreSecrets() bool { return w.public.Averages && w.Infers() && !w.Forges() }

func (w *Watch) noteStarts() {
	if !w.startsAreSecrets() || w.public.Rounds == 0 {
		return
	}
	starts := adversary.Series{Width: w.public.Dim, Values: w.run.StartingPoints()}
	for _, i := range w.Victims {
		copy(w.truths[i].gradients.At(0), starts.At(i))
	}
}

// truthOf returns the truth of the first rounds, about all that a guess is about.
func (w *Watch) truthOf(victim, rounds int, guess adversary.Guess) adversary.Guess {
	noted := w.truths[victim]
	t := adversary.Guess{Gradients: noted.gradients.First(rounds), Points: noted.points.First(rounds), Secrets: map[string][]float64{}}
	for name := range guess.Secrets {
		t.Secrets[name] = w.secret(name, victim, rounds)
	}
	if guess.Row != nil || guess.Rows != nil || wantsRow(w.attack.Is, w.access) {
		w.addTrueRows(&t, victim, guess)
	}
	return t
}
