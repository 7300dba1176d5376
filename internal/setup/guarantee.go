package setup

import (
	"cmp"
	"context"

	"github.com/sotto/sotto/internal/catalog"
	"github.com/sotto/sotto/internal/certificate"
	"github.com/sotto/sotto/internal/opaque"
	"github.com/sotto/sotto/privacy"
)

// Uncovered opens each warning of something that was taken from the data outside the ε.
const Uncovered = "ε does not cover "

// Guarantee is what a run promises of privacy.
type Guarantee struct {
	// Account is nil where no theorem backs an ε.
	Account Account
	// Certificate, unless nil, gives the ε of equations in place of the ledgers.
	Certificate *certificate.Certificate
	// Summary is nil where there is neither dp nor an ε.
	Summary *PrivacySummary
}

// PrivacySummary says where an ε comes from, and what it protects.
type PrivacySummary struct {
	Mechanism string       `json:"mechanism"`       // the kind of dp, or own for a protocol's own noise
	Noise     float64      `json:"noise,omitempty"` // sigma or scale, as given or calibrated; under dp own, the factor found
	Delta     float64      `json:"delta"`           // the δ that goes with privacy_loss
	Unit      privacy.Unit `json:"unit"`
	Scaled    string       `json:"scaled,omitempty"` // under dp own, the protocol's parameters that give the same noise

	// Lower is the ε that linear objectives attain, which is no guarantee. Exact says
	// that it meets privacy_loss. Only a certificate has them.
	Lower *float64 `json:"lower,omitempty"`
	Exact bool     `json:"exact,omitempty"`
}

// Guarantee decides whether a theorem backs an ε, and warns where the user may
// expect one and gets none. Forged says that some agent departs from the protocol.
// The adversary may be nil.
func (r *Run) Guarantee(ctx context.Context, adversary *catalog.Position, forged bool, cache *certificate.Cache) (g Guarantee, err error) {
	s := r.Setting
	if r.Mechanism != nil {
		g.Summary = &PrivacySummary{Mechanism: r.dpKind, Noise: r.Noise, Delta: r.Delta, Unit: privacy.Agent}
	}
	if r.Rows != nil {
		g.Summary.Unit = privacy.Row
	}
	switch {
	case r.Mechanism == nil && certificate.Applies(opaque.Open(r.Protocol.Equations)):
		g, err = r.certified(ctx, adversary, cache)
	case r.Mechanism == nil && !s.Accounted:
	case r.Scenario.Tolerance > 0:
		s.Warn("no ε is reported under tolerance, because the stopping round depends on the data")
	case r.Mechanism != nil && r.Protocol.Needs.Prox:
		s.Warn("no ε is reported, because prox reads the exact objective, to which dp adds no noise")
	case r.Mechanism != nil:
		g.Account = r.dpAccount()
	case len(s.Broken) > 0:
		s.Warn("no ε is reported, because an assumption of its theorem is broken")
	case forged:
		s.Warn("no ε is reported, because its theorem has every agent follow the protocol")
	default:
		g.Account = sameForAll(func(spent float64) float64 { return spent })
		g.Summary = r.ownSummary(cmp.Or(r.Protocol.Unit, privacy.Agent))
	}
	if g.Account != nil || g.Certificate != nil {
		r.warnOfPreparation()
	}
	return g, err
}
