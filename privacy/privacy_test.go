package privacy

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sotto/sotto/network"
)

// Each statistical check below raises a false alarm with probability at most 1e-6.
const (
	falseAlarm = 1e-6
	draws      = 20000
)

// follows applies the Dvoretzky–Kiefer–Wolfowitz bound to a sample.
func follows(sample []float64, cdf func(float64) float64) bool {
	sample = slices.Sorted(slices.Values(sample))
	n := float64(len(sample))
	bound := math.Sqrt(math.Log(2/falseAlarm) / (2 * n))
	for k, v := range sample {
		if max(cdf(v)-float64(k)/n, float64(k+1)/n-cdf(v)) > bound {
			return false
		}
	}
	return true
}

// uncorrelated tests two samples, and their sizes: 5 deviations of a correlation.
func uncorrelated(x, y []float64) bool {
	sizes := func(v []float64) []float64 {
		v = slices.Clone(v)
		for k := range v {
			v[k] = math.Abs(v[k])
		}
		return v
	}
	bound := 5 / math.Sqrt(float64(len(x)))
	return math.Abs(stat.Correlation(x, y, nil)) < bound && math.Abs(stat.Correlation(sizes(x), sizes(y), nil)) < bound
}

func TestNoiseHasItsDistributionInEveryCoordinate(t *testing.T) {
	for name, c := range map[string]struct {
		m          Mechanism
		cdf, wrong func(float64) float64
	}{
		"gaussian": {Gaussian{1, 3, 1e-5}, distuv.Normal{Sigma: 3}.CDF, distuv.Normal{Sigma: 3.6}.CDF},
		"laplace":  {Laplace{1, 3}, distuv.Laplace{Scale: 3}.CDF, distuv.Normal{Sigma: 3 * math.Sqrt2}.CDF},
	} {
		r := rand.New(rand.NewPCG(1, 1))
		var first, second []float64
		for range draws {
			g := make([]float64, 2)
			c.m.Release(g, r)
			first, second = append(first, g[0]), append(second, g[1])
		}
		if !follows(first, c.cdf) || !follows(second, c.cdf) || follows(first, c.wrong) {
			t.Errorf("%s: the noise has another distribution", name)
		}
		if !uncorrelated(first, second) || !uncorrelated(first[1:], first[:draws-1]) {
			t.Errorf("%s: coordinates or releases depend on each other", name)
		}
	}
}

func TestRadialNoiseHasAGammaNormAndAUniformDirection(t *testing.T) {
	r, e := rand.New(rand.NewPCG(2, 2)), make([]float64, 3)
	var norms, heights []float64
	for range draws {
		DrawRadial(e, 2, r)
		norms = append(norms, floats.Norm(e, 2))
		heights = append(heights, e[2]/floats.Norm(e, 2)) // uniform on a sphere in three dimensions
	}
	if !follows(norms, distuv.Gamma{Alpha: 3, Beta: 2}.CDF) || !follows(heights, distuv.Uniform{Min: -1, Max: 1}.CDF) || !uncorrelated(norms, heights) {
		t.Error("the noise has another distribution")
	}
}

func TestClipBoundsWhateverComesIn(t *testing.T) {
	for _, c := range []struct {
		p        float64
		in, want []float64
	}{
		{2, []float64{3, -4}, []float64{0.6, -0.8}},
		{1, []float64{3, -1}, []float64{0.75, -0.25}},
		{2, []float64{0.1, 0.2}, []float64{0.1, 0.2}},
		{2, []float64{3e200, 4e200}, []float64{0.6, 0.8}},
		{2, []float64{math.NaN(), 1}, []float64{0, 0}},
		{1, []float64{math.Inf(1), 1}, []float64{0, 0}},
	} {
		if Clip(c.in, c.p, 1); !floats.EqualApprox(c.in, c.want, 1e-15) {
			t.Errorf("got %v, want %v", c.in, c.want)
		}
	}
}

// hockeyStick integrates δ(ε) = ∫ max(0, p − e^ε q) for two normals μ apart.
func hockeyStick(mu, epsilon float64) float64 {
	const step = 1e-4
	sum := 0.0
	for x := -12.0; x < mu+12; x += step {
		sum += step * max(0, distuv.UnitNormal.Prob(x-mu)-math.Exp(epsilon+distuv.UnitNormal.LogProb(x)))
	}
	return sum
}

func TestGaussianEpsilonMeetsTheDefinition(t *testing.T) {
	for _, m := range []Gaussian{{1, 200, 1e-5}, {1, 16, 1e-5}, {0.5, 2, 1e-9}, {1, 0.5, 1e-3}} {
		epsilon := m.Epsilon(40)
		if delta := hockeyStick(2*m.Clip*math.Sqrt(40)/m.Sigma, epsilon); math.Abs(delta/m.Delta-1) > 1e-5 {
			t.Errorf("%+v: ε = %v has δ = %v", m, epsilon, delta)
		}
	}
}

func TestGaussianEpsilonAtTheExtremes(t *testing.T) {
	if got := (Gaussian{1, 1e8, 1e-5}).Epsilon(40); got != 0 {
		t.Errorf("huge noise spends %v", got)
	}
	const mu = 2e13
	if got := (Gaussian{1, 1e-13, 1e-5}).Epsilon(1); math.Abs(got/(mu*mu/2)-1) > 1e-9 {
		t.Errorf("tiny noise spends %v", got)
	}
	if got := (Gaussian{1, 1, 1e-5}).Epsilon(0); got != 0 {
		t.Errorf("no release spends %v", got)
	}
}

func TestCalibrationSpendsTheBudget(t *testing.T) {
	for _, epsilon := range []float64{0.01, 1, 8, 5000} {
		for _, m := range []Mechanism{CalibrateGaussian(2, epsilon, 1e-6, 300), CalibrateLaplace(2, epsilon, 300)} {
			if got := m.Epsilon(300); math.Abs(got/epsilon-1) > 1e-9 || m.Epsilon(299) >= got {
				t.Errorf("%+v spends %v, not %v", m, got, epsilon)
			}
		}
	}
}

func TestMasksCancelAndHaveOneSecretALink(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	for _, g := range []*network.Graph{network.Ring(3), network.Digraph(3, 1, r)} {
		masks := ZeroSumMasks(g, draws, 5, r)
		if !follows(masks[0], distuv.Normal{Sigma: 5 * math.Sqrt2}.CDF) {
			t.Error("a mask is not the sum of two secrets")
		}
		floats.Add(masks[0], masks[1])
		if floats.Add(masks[0], masks[2]); floats.Norm(masks[0], math.Inf(1)) > 1e-13 {
			t.Error("the masks do not cancel")
		}
	}
}
