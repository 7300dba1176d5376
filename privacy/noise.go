package privacy

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// AddLaplace adds independent Laplace noise of the given scale to each coordinate.
func AddLaplace(x []float64, scale float64, r *rand.Rand) {
	for k := range x {
		x[k] += math.Copysign(scale*r.ExpFloat64(), r.Float64()-0.5)
	}
}

// DrawRadial fills e with noise whose density is proportional to exp(−alpha·‖e‖):
// its direction is uniform and its norm Gamma(len(e), 1/alpha). See section 4 of
// Zhang, Khalili and Liu, "Improving the privacy and accuracy of ADMM-based
// distributed algorithms".
func DrawRadial(e []float64, alpha float64, r *rand.Rand) {
	for k := range e {
		e[k] = r.NormFloat64()
	}
	norm := distuv.Gamma{Alpha: float64(len(e)), Beta: 1, Src: r}.Rand() / alpha
	floats.Scale(norm/floats.Norm(e, 2), e)
}
