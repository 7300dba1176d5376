package catalog

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/sotto/sotto/network"
	"github.com/sotto/sotto/spec"
)

// The graphs in which all agents have the same degree.
var (
	torus = graph("torus", "the squarest lattice of n agents, with its edges joined",
		plain(network.Torus, func(float64) float64 { return 4 }).only("a product of two numbers of at least 3", func(n int) bool {
			for rows := 3; rows*rows <= n; rows++ {
				if n%rows == 0 {
					return true
				}
			}
			return false
		}))

	hypercube = graph("hypercube", "agents whose numbers differ in one bit are linked; n is a power of 2",
		plain(network.Hypercube, math.Log2).only("a power of 2", func(n int) bool { return n&(n-1) == 0 }))

	regular = graph("regular", "random links, as many at every agent", Topology{
		Arcs:    func(v spec.Values, n float64) float64 { return n * min(v.Number("degree"), n) },
		Scratch: 24,
		Check:   func(v spec.Values, n int) error { return checkRegular(n, v.Int("degree")) },
		Generate: func(v spec.Values, n int, r *rand.Rand) []*network.Graph {
			return fixed(network.Regular(n, v.Int("degree"), r))
		},
	}, spec.Param{Name: "degree", Type: spec.Integer, Default: "4", Range: spec.AtLeast(2).AtMost(MaxAgents), Doc: "below n, and even if n is odd"})

	exponential = graph("exponential", "directed: each agent sends to those 1, 2, 4, … places ahead; its weights are doubly stochastic", Topology{
		Arcs: func(_ spec.Values, n float64) float64 { return n * math.Ceil(math.Log2(n)) },
		Generate: func(v spec.Values, n int, _ *rand.Rand) []*network.Graph {
			if v.Bool("one-peer") {
				return network.OnePeerExponential(n)
			}
			return fixed(network.Exponential(n))
		},
	}, spec.Param{Name: "one-peer", Type: spec.Bool, Default: "false", Doc: "send to one of them in each round, in turn"})
)

// only limits a topology to the n that fit, which are what is described.
func (t Topology) only(what string, fits func(n int) bool) Topology {
	t.Check = func(_ spec.Values, n int) error {
		if fits(n) {
			return nil
		}
		below, above := n, n
		for below > 0 && !fits(below) {
			below--
		}
		for !fits(above) {
			above++
		}
		nearest := fmt.Sprintf("-n %d", above)
		if below > 0 {
			nearest = fmt.Sprintf("-n %d or %s", below, nearest)
		}
		return fmt.Errorf("this kind needs an n that is %s, and %d is not: use %s", what, n, nearest)
	}
	return t
}

func checkRegular(n, degree int) error {
	switch {
	case degree >= n && n < 3:
		return fmt.Errorf("a degree of %d needs more than %d agents: use -n %d", degree, degree, degree+1)
	case degree >= n:
		return fmt.Errorf("a degree of %d needs more than %d agents, and there are %d: use -n %d, or degree=%d", degree, degree, n, degree+1, n-1)
	case n%2 == 1 && degree%2 == 1:
		return fmt.Errorf("%d agents of degree %d would leave a link with one end: use -n %d or -n %d, or degree=%d or degree=%d", n, degree, n-1, n+1, degree-1, degree+1)
	}
	return nil
}
