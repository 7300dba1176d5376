package privacy

import (
	"math/rand/v2"

	"github.com/sotto/sotto/internal/kernel"
	"github.com/sotto/sotto/network"
	"github.com/sotto/sotto/problem"
)

// ZeroSumMasks returns one vector per agent. The two ends of each link share a
// secret normal vector of deviation scale, which one adds and the other
// subtracts, so the masks sum to zero and leave the optimum where it was.
//
// A mask gives no ε. It hides only an objective's linear term, and nothing from
// a coalition of all the agent's neighbours.
func ZeroSumMasks(g *network.Graph, dim int, scale float64, r *rand.Rand) [][]float64 {
	masks := make([][]float64, g.Agents())
	for i := range masks {
		masks[i] = make([]float64, dim)
	}
	for i := range masks {
		for _, j := range g.In(i) {
			if _, twoWay := g.Arc(i, int(j)); twoWay && int(j) > i {
				continue
			}
			for k := range dim {
				secret := scale * r.NormFloat64()
				masks[i][k] += secret
				masks[j][k] -= secret
			}
		}
	}
	return masks
}

// Mask returns f(x) + maskᵀx.
func Mask(f problem.Objective, mask []float64) problem.Objective { return &masked{f, mask} }

type masked struct {
	f    problem.Objective
	mask []float64
}

func (m *masked) Value(round int, x []float64) float64 {
	return m.f.Value(round, x) + kernel.Dot(m.mask, x)
}

func (m *masked) Gradient(round int, x, g []float64) {
	m.f.Gradient(round, x, g)
	kernel.Axpy(g, 1, m.mask)
}
