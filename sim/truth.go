package sim

import (
	"github.com/sotto/sotto/adversary"
	"github.com/sotto/sotto/problem"
)

// truth is the gradients that one victim took, and where. Its agent alone writes it.
type truth struct{ gradients, points adversary.Series }

func newTruth(rounds, dim int) *truth {
	return &truth{adversary.Series{Width: dim, Values: make([]float64, rounds*dim)}, adversary.Series{Width: dim, Values: make([]float64, rounds*dim)}}
}

func (t *truth) holds(round int) bool { return round >= 0 && round < t.gradients.Len() }

// objective returns f, with its gradients noted if the agent is a victim.
func (w *watch) objective(agent int, f problem.Objective) problem.Objective {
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
		copy(n.gradients.At(round), g)
		copy(n.points.At(round), x)
	}
}

// proximal returns the solver, with the gradient at each minimiser noted if the agent is a victim.
func (w *watch) proximal(agent int, solver problem.Proximal) problem.Proximal {
	if w == nil || w.truths[agent] == nil {
		return solver
	}
	return &notedProximal{solver, w.plan.setting.Problem.Objective(agent), w.truths[agent]}
}

type notedProximal struct {
	problem.Proximal
	f problem.Objective
	*truth
}

func (n *notedProximal) Solve(round int, quad float64, linear, x []float64) error {
	err := n.Proximal.Solve(round, quad, linear, x)
	if n.holds(round) {
		n.f.Gradient(round, x, n.gradients.At(round))
		copy(n.points.At(round), x)
	}
	return err
}

// truthOf returns the truth of the first rounds, about all that a guess is about.
func (w *watch) truthOf(victim, rounds int, guess adversary.Guess) adversary.Guess {
	noted := w.truths[victim]
	t := adversary.Guess{Gradients: noted.gradients.First(rounds), Points: noted.points.First(rounds), Secrets: map[string][]float64{}}
	for name := range guess.Secrets {
		t.Secrets[name] = w.plan.secret(name, victim, rounds)
	}
	if data, ok := w.plan.setting.Problem.(*problem.Empirical); ok && (guess.Row != nil || wantsRow(w.attack.is, w.access)) {
		if w.access&adversary.OtherRows != 0 {
			guess.Row = nil // the first row is the one at stake
		}
		t.Row = nearestRow(data.Rows(victim), guess.Row)
	}
	return t
}
