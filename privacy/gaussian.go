package privacy

import (
	"math"
	"math/rand/v2"
)

// Gaussian clips the 2-norm and adds normal noise of deviation Sigma to each
// coordinate. Clip and Sigma must be positive and finite, and 0 < Delta < 1.
//
// Its k releases compose to one Gaussian mechanism with μ = 2·Clip·√k/Sigma,
// whose exact (ε, δ) curve is Theorem 8 of Balle and Wang, "Improving the
// Gaussian mechanism for differential privacy".
type Gaussian struct{ Clip, Sigma, Delta float64 }

// CalibrateGaussian returns the mechanism with the least noise that stays within
// (epsilon, delta) for so many releases.
func CalibrateGaussian(clip, epsilon, delta, releases float64) Gaussian {
	sigma := least(func(sigma float64) bool {
		return Gaussian{clip, sigma, delta}.holds(epsilon, releases)
	})
	return Gaussian{clip, sigma, delta}
}

// Release implements [Mechanism].
func (m Gaussian) Release(g []float64, r *rand.Rand) {
	Clip(g, 2, m.Clip)
	for k := range g {
		g[k] += m.Sigma * r.NormFloat64()
	}
}

// Epsilon implements [Mechanism]: it is the smallest ε ≥ 0 that holds at Delta.
func (m Gaussian) Epsilon(releases float64) float64 {
	if math.IsNaN(releases) {
		return releases
	}
	if releases == 0 || m.holds(0, releases) {
		return 0
	}
	return least(func(epsilon float64) bool { return m.holds(epsilon, releases) })
}

// holds reports whether Φ(a) − e^ε·Φ(b) ≤ δ, with a = μ/2 − ε/μ and b = a − μ.
//
// Since e^ε·φ(b) = φ(a), the left side is Φ(a)·(1 − M(b)/M(a)), with the Mills
// ratio M = Φ/φ. In that form nothing overflows, and no huge terms cancel.
func (m Gaussian) holds(epsilon, releases float64) bool {
	mu := 2 * m.Clip * math.Sqrt(releases) / m.Sigma
	if mu == 0 {
		return true
	}
	a, b := mu/2-epsilon/mu, -mu/2-epsilon/mu
	return cdf(a)*-math.Expm1(logMills(b)-logMills(a)) <= m.Delta
}

func cdf(x float64) float64 { return math.Erfc(-x/math.Sqrt2) / 2 }

// logMills returns log(Φ(x)/φ(x)).
func logMills(x float64) float64 {
	if x > -10 {
		return math.Log(cdf(x)) + x*x/2 + math.Log(2*math.Pi)/2
	}
	fraction := -x // Laplace's continued fraction
	for k := 20.0; k > 0; k-- {
		fraction = -x + k/fraction
	}
	return -math.Log(fraction)
}

// least returns the smallest positive number that satisfies a condition which,
// once true, stays true, or +Inf if there is none.
func least(satisfies func(float64) bool) float64 {
	// Positive numbers are ordered as their bits are.
	lo, hi := uint64(0), math.Float64bits(math.Inf(1))
	for hi-lo > 1 {
		if mid := lo + (hi-lo)/2; satisfies(math.Float64frombits(mid)) {
			hi = mid
		} else {
			lo = mid
		}
	}
	return math.Float64frombits(hi)
}
