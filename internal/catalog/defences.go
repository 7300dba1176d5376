package catalog

import (
	"fmt"
	"slices"

	"github.com/sotto/sotto/internal/opaque"
	"github.com/sotto/sotto/internal/program"
	"github.com/sotto/sotto/internal/tree"
	"github.com/sotto/sotto/privacy"
	"github.com/sotto/sotto/protocols"
	"github.com/sotto/sotto/spec"
)

// MechanismMaker returns a mechanism and the size of its noise. It calibrates
// the noise to so many releases if the parameters give an epsilon.
type MechanismMaker func(v spec.Values, releases float64) (privacy.Mechanism, float64)

var epsilonParam = spec.Param{Name: "epsilon", Range: spec.Above(0), Doc: "calibrates the noise so that the whole run spends this; 1 if no noise is given"}

// Mechanisms lists the kinds of dp.
var Mechanisms = []Choice[MechanismMaker]{
	kind[MechanismMaker]("none", "no noise, and no ε", nil),
	kind[MechanismMaker](Gaussian, "(ε, δ)-private: for an agent by the exact accountant of Balle and Wang, or for a row by the privacy loss distribution", func(v spec.Values, releases float64) (privacy.Mechanism, float64) {
		m := privacy.Gaussian{Clip: v.Number("clip"), Sigma: v.Number("sigma"), Delta: v.Number("delta")}
		if v.Has("epsilon") {
			m = privacy.CalibrateGaussian(m.Clip, v.Number("epsilon"), m.Delta, releases)
		}
		return m, m.Sigma
	},
		spec.Param{Name: "clip", Default: "1", Range: spec.Above(0), Doc: "bound on a gradient's 2-norm; under unit=row, on each row's"},
		spec.Param{Name: "sigma", Range: spec.Above(0), Doc: "deviation of the noise in each coordinate; under unit=row, of the sum over a batch"},
		spec.Param{Name: "delta", Default: "1e-5", Range: spec.Above(0).Below(1), Doc: "δ"},
		epsilonParam,
		spec.Param{Name: "unit", Type: spec.Text, Doc: "what ε protects: agent (all of its objective; the default) or row (one row of its data, with far less noise)"}),
	kind[MechanismMaker]("laplace", "ε-private, by basic composition", func(v spec.Values, releases float64) (privacy.Mechanism, float64) {
		m := privacy.Laplace{Clip: v.Number("clip"), Scale: v.Number("scale")}
		if v.Has("epsilon") {
			m = privacy.CalibrateLaplace(m.Clip, v.Number("epsilon"), releases)
		}
		return m, m.Scale
	},
		spec.Param{Name: "clip", Default: "1", Range: spec.Above(0), Doc: "bound on a gradient's 1-norm"},
		spec.Param{Name: "scale", Range: spec.Above(0), Doc: "scale of the noise in each coordinate"},
		epsilonParam,
		spec.Param{Name: "unit", Type: spec.Text, Doc: "what ε protects: only agent"}),
	kind[MechanismMaker](OwnNoise, "scales all of the protocol's own noise by one factor, so that the worst agent spends epsilon", nil,
		spec.Param{Name: "epsilon", Default: "1", Range: spec.Above(0), Doc: "what the whole run may spend"},
		spec.Param{Name: "delta", Default: "1e-5", Range: spec.Above(0).Below(1), Doc: "δ, where the noise is Gaussian"}),
}

// Gaussian is the one kind of dp that can protect rows.
const Gaussian = "gaussian"

// OwnNoise is the kind of dp that adds no mechanism, and sets the protocol's own noise.
const OwnNoise = "own"

// HasOwnNoise reports whether a protocol has noise that dp own could scale.
func HasOwnNoise(p protocols.Protocol) bool {
	return p.OwnNoise != nil || p.Equations != nil && opaque.Open(p.Equations).Uses(program.Normal, program.Laplace)
}

// misplacedBudget returns an error if a protocol is given an epsilon that belongs under dp.
func misplacedBudget(value string, choices []Choice[protocols.Protocol]) error {
	part, _ := tree.Part(value) // one that is malformed has no epsilon
	epsilon, given := part.Get("epsilon")
	k := slices.IndexFunc(choices, func(c Choice[protocols.Protocol]) bool { return c.Name == ProtocolKind(value) })
	if !given || k < 0 || slices.ContainsFunc(choices[k].Params, func(p spec.Param) bool { return p.Name == "epsilon" }) {
		return nil
	}
	switch p, budget := choices[k].Is, tree.Brief(epsilon.String()); {
	case HasOwnNoise(p):
		return fmt.Errorf("%s has no parameter epsilon: to scale its noise to that budget, use -dp own:epsilon=%s", p.Name, budget)
	case p.Needs.Oracle == protocols.Gradients:
		return fmt.Errorf("%s has no parameter epsilon: to add noise for that budget, use -dp gaussian:epsilon=%s", p.Name, budget)
	}
	return nil
}

// Masks lists the kinds of mask, each with whether it is one.
var Masks = []Choice[bool]{
	kind("none", "no mask", false),
	kind("zero-sum", "the two ends of a link add and subtract a shared secret; no ε", true,
		spec.Param{Name: "scale", Default: "1", Range: spec.Above(0), Doc: "deviation of a secret in each coordinate"}),
}
