// Package privacy holds the noise mechanisms, and the accountants that say what
// ε each has spent.
//
// Make a [Mechanism] and [Protect] an agent's objective with it. Each gradient
// is then clipped, made noisy, and entered in the agent's [Ledger], which the
// mechanism turns into ε. The noise is seeded: it serves experiments, and
// protects no real data.
package privacy

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/sotto/sotto/problem"
)

// Unit is what an ε protects.
type Unit string

// The units.
const (
	Agent Unit = "agent" // an agent's whole objective
	Row   Unit = "row"   // one row of an agent's data
)

// Mechanism releases gradients with differential privacy for an agent's whole
// objective. Any two clipped gradients differ by at most twice the clip, which
// is therefore the sensitivity.
type Mechanism interface {
	// Release clips g and adds noise to it.
	Release(g []float64, r *rand.Rand)
	// Epsilon returns the privacy loss after so many releases.
	Epsilon(releases float64) float64
}

// Laplace clips the 1-norm and adds Laplace noise to each coordinate. Both
// fields must be positive and finite.
type Laplace struct{ Clip, Scale float64 }

// CalibrateLaplace returns the mechanism that has spent epsilon after so many releases.
func CalibrateLaplace(clip, epsilon, releases float64) Laplace {
	return Laplace{clip, 2 * clip * releases / epsilon}
}

// Release implements [Mechanism].
func (m Laplace) Release(g []float64, r *rand.Rand) {
	Clip(g, 1, m.Clip)
	AddLaplace(g, m.Scale, r)
}

// Epsilon implements [Mechanism], by basic composition.
func (m Laplace) Epsilon(releases float64) float64 { return 2 * m.Clip * releases / m.Scale }

// Clip scales g down, if need be, to a p-norm of at most bound. A gradient
// that is not finite becomes zero, so that the bound holds whatever comes in.
func Clip(g []float64, p, bound float64) {
	switch norm := floats.Norm(g, p); {
	case math.IsNaN(norm) || math.IsInf(norm, 0):
		clear(g)
	case norm > bound:
		floats.Scale(bound/norm, g)
	}
}

// Ledger is what one agent has spent: ε itself where a protocol keeps the
// account, and the number of releases under [Protect]. NaN voids the guarantee.
type Ledger struct{ Spent float64 }

// Protect returns f with every gradient released through the mechanism, and
// counted in the ledger. A call of Value, which has no noise, voids the ledger.
func Protect(f problem.Objective, m Mechanism, ledger *Ledger, r *rand.Rand) problem.Objective {
	return &protected{f, m, ledger, r}
}

type protected struct {
	exact     problem.Objective
	mechanism Mechanism
	ledger    *Ledger
	rand      *rand.Rand
}

func (p *protected) Gradient(round int, x, g []float64) {
	p.exact.Gradient(round, x, g)
	p.mechanism.Release(g, p.rand)
	p.ledger.Spent++
}

func (p *protected) Value(round int, x []float64) float64 {
	p.ledger.Spent = math.NaN()
	return p.exact.Value(round, x)
}
