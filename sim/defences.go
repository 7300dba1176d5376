package sim

import (
	"errors"
	"fmt"
	"math"

	"github.com/sotto/sotto/internal/random"
	"github.com/sotto/sotto/privacy"
	"github.com/sotto/sotto/problem"
	"github.com/sotto/sotto/protocols"
	"github.com/sotto/sotto/spec"
)

// mechanismMaker returns a mechanism and the size of its noise. It calibrates
// the noise to so many releases if the parameters give an epsilon.
type mechanismMaker func(v spec.Values, releases float64) (privacy.Mechanism, float64)

var epsilonParam = spec.Param{Name: "epsilon", Range: spec.Above(0), Doc: "calibrates the noise so that the whole run spends this; 1 if no noise is given"}

var mechanisms = []choice[mechanismMaker]{
	kind[mechanismMaker]("none", "no noise, and no ε", nil),
	kind[mechanismMaker]("gaussian", "(ε, δ)-private, with the exact accountant of Balle and Wang", func(v spec.Values, releases float64) (privacy.Mechanism, float64) {
		m := privacy.Gaussian{Clip: v.Number("clip"), Sigma: v.Number("sigma"), Delta: v.Number("delta")}
		if v.Has("epsilon") {
			m = privacy.CalibrateGaussian(m.Clip, v.Number("epsilon"), m.Delta, releases)
		}
		return m, m.Sigma
	},
		spec.Param{Name: "clip", Default: "1", Range: spec.Above(0), Doc: "bound on a gradient's 2-norm"},
		spec.Param{Name: "sigma", Range: spec.Above(0), Doc: "deviation of the noise in each coordinate"},
		spec.Param{Name: "delta", Default: "1e-5", Range: spec.Above(0).Below(1), Doc: "δ"},
		epsilonParam),
	kind[mechanismMaker]("laplace", "ε-private, by basic composition", func(v spec.Values, releases float64) (privacy.Mechanism, float64) {
		m := privacy.Laplace{Clip: v.Number("clip"), Scale: v.Number("scale")}
		if v.Has("epsilon") {
			m = privacy.CalibrateLaplace(m.Clip, v.Number("epsilon"), releases)
		}
		return m, m.Scale
	},
		spec.Param{Name: "clip", Default: "1", Range: spec.Above(0), Doc: "bound on a gradient's 1-norm"},
		spec.Param{Name: "scale", Range: spec.Above(0), Doc: "scale of the noise in each coordinate"},
		epsilonParam),
}

var masks = []choice[bool]{
	kind("none", "no mask", false),
	kind("zero-sum", "the two ends of a link add and subtract a shared secret; no ε", true,
		spec.Param{Name: "scale", Default: "1", Range: spec.Above(0), Doc: "deviation of a secret in each coordinate"}),
}

// buildMechanism sets up dp.
func (p *Plan) buildMechanism() error {
	if p.dp.is == nil {
		return nil
	}
	switch p.protocol.is.Needs.Oracle {
	case protocols.Nothing:
		return fmt.Errorf("%s sends its starting points in the clear, and has no gradient to add noise to: leave dp out", p.protocol.name)
	case protocols.Minimisers, protocols.Programs:
		return fmt.Errorf("%s has no gradient to add noise to: leave dp out, or use a first-order protocol; admm-pp, admm-dvp and admm-pvp bring their own noise", p.protocol.name)
	}
	noisy := p.dp.Has("sigma") || p.dp.Has("scale")
	if noisy && p.dp.Has("epsilon") {
		return errors.New("epsilon sets the noise, so give one or the other")
	}
	releases := 1
	if !noisy {
		p.dp.Fill("epsilon", 1)
		updates, err := p.mostUpdates()
		if err != nil {
			return err
		}
		releases = max(1, updates+p.protocol.is.Needs.ExtraGradients)
	}
	var noise float64
	if p.mechanism, noise = p.dp.is(p.dp.Values, float64(releases)); noise == 0 || math.IsInf(noise, 0) {
		return fmt.Errorf("this epsilon and clip call for noise of size %v: choose less extreme values", noise)
	}
	p.summary.Privacy = &PrivacySummary{Mechanism: p.dp.name, Noise: noise, Delta: p.dp.Number("delta")}
	return nil
}

// chooseAccountant decides whether a theorem backs an ε, and how it comes from
// what the worst agent's ledger shows.
func (p *Plan) chooseAccountant() {
	switch {
	case p.mechanism == nil && !p.setting.Accounted:
	case p.scenario.Tolerance > 0:
		p.warn("no ε is reported under tolerance, because the stopping round depends on the data")
	case p.mechanism != nil:
		p.epsilon = p.mechanism.Epsilon
	case len(p.setting.Broken) > 0:
		p.warn("no ε is reported, because an assumption of its theorem is broken")
	default:
		p.epsilon = func(spent float64) float64 { return spent }
	}
}

// defender returns a function that puts an agent's gradients through the
// defences in turn: dp, the protocol's own clipping, and the mask.
func (p *Plan) defender() func(agent int, f problem.Objective, ledger *privacy.Ledger) problem.Objective {
	s, clip := p.setting, p.protocol.is.Clip
	secrets, noise := p.drawMasks(), random.New(p.noiseSeed(), "noise")
	return func(agent int, f problem.Objective, ledger *privacy.Ledger) problem.Objective {
		if p.mechanism != nil {
			f = privacy.Protect(f, p.mechanism, ledger, noise.At(agent).Rand())
		}
		if clip != nil {
			f = clipped{f, func(g []float64) { clip(s.Params, g) }}
		}
		if secrets != nil {
			f = privacy.Mask(f, secrets[agent])
		}
		return f
	}
}

// drawMasks returns each agent's mask, or nil if there are none.
func (p *Plan) drawMasks() [][]float64 {
	if s := p.setting; p.mask.is {
		return privacy.ZeroSumMasks(s.Network.Graph(), s.Dim, p.mask.Number("scale"), random.New(s.Seed, "mask").Rand())
	}
	return nil
}

func (p *Plan) noiseSeed() uint64 {
	if p.options.Noise == 0 {
		return p.setting.Seed
	}
	return uint64(random.New(p.setting.Seed, "redraw").At(p.options.Noise))
}

type clipped struct {
	problem.Objective
	clip func(g []float64)
}

func (c clipped) Gradient(round int, x, g []float64) {
	c.Objective.Gradient(round, x, g)
	c.clip(g)
}
