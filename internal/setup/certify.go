package setup

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/sotto/sotto/internal/catalog"
	"github.com/sotto/sotto/internal/certificate"
	"github.com/sotto/sotto/internal/memory"
	"github.com/sotto/sotto/internal/opaque"
	"github.com/sotto/sotto/privacy"
	"github.com/sotto/sotto/protocols"
)

// defaultDelta goes with a certified ε, unless dp own sets another.
const defaultDelta = 1e-5

// faintNoise is the factor of dp own below which rounding may lose noise that it
// keeps at the size written, so that the certificate must look again.
const faintNoise = 0.01

// certified returns the guarantee of equations with noise of their own. Under dp
// own it sets the factor on that noise, and having no finite ε is an error.
func (r *Run) certified(ctx context.Context, adversary *catalog.Position, cache *certificate.Cache) (g Guarantee, err error) {
	if opaque.Open(r.Protocol.Equations).ClaimsNoEpsilon && adversary == nil && r.Own == nil {
		return g, nil // nobody asked
	}
	c, why := r.certify(ctx, r.Setting, adversary, cache)
	if why == nil && r.Own != nil {
		c, why = c.Spending(r.Own.Epsilon, r.Own.Delta)
	}
	if why == nil && c.Noise() < faintNoise {
		scaled := *r.Setting
		scaled.Noise = c.Noise()
		_, why = r.certify(ctx, &scaled, adversary, cache)
	}
	switch {
	case ctx.Err() != nil:
		return g, ctx.Err()
	case errors.Is(why, memory.ErrShort):
		return g, why
	case why != nil && r.Own != nil:
		return g, fmt.Errorf("dp: own cannot scale the noise to ε = %v: %w", r.Own.Epsilon, why)
	case why != nil:
		r.Setting.Warn(fmt.Sprintf("no ε is certified: %v", why))
		return g, nil
	case c.Unbounded != nil:
		r.Setting.Warn(fmt.Sprintf("no finite ε is certified for the whole run: %v", c.Unbounded))
	case r.Own != nil:
		r.Setting.Noise = c.Noise()
	}
	if c.Loose != nil && !c.Exact(r.Setting.Rounds) {
		r.Setting.Warn(fmt.Sprintf("ε holds, but is for an adversary that knows more than this one, as the closer bound failed: %v", c.Loose))
	}
	if c.Drawn {
		r.Setting.Warn("ε holds for this run's draws only: kappa, sigma, a range or uniform enters a coefficient or a scale, and the adversary is taken to know it")
	}
	g = Guarantee{Certificate: c, Summary: &PrivacySummary{Mechanism: catalog.OwnNoise, Noise: r.Setting.Noise, Unit: privacy.Agent}}
	g.Summary.Delta = c.Delta()
	return g, nil
}

// certify returns the certificate for the noise as written, or why there is none.
func (r *Run) certify(ctx context.Context, s *protocols.Setting, adversary *catalog.Position, cache *certificate.Cache) (*certificate.Certificate, error) {
	switch {
	case r.Faults.Kinds() != 0:
		return nil, errors.New("the certificate does not cover faults")
	case r.Scenario.Tolerance > 0:
		return nil, errors.New("under tolerance the stopping round depends on the data")
	case r.Adversary.Name == catalog.Malicious:
		return nil, errors.New("the certificate has every agent follow the protocol, which a malicious one need not")
	case len(s.Broken) > 0:
		return nil, errors.New("an assumption of the protocol is broken")
	}
	run := certificate.Run{
		Program: opaque.Open(r.Protocol.Equations), Setting: s, Step: r.Step, Kappa: r.Kappa, Sigma: r.Sigma, StartSize: r.start.size(),
		Averages: r.Protocol.Needs.Oracle == protocols.Nothing, Masked: r.maskScale > 0 || r.Scenario.Batch > 0, Every: r.Every,
	}
	if adversary != nil {
		run.Tapped, run.Members = adversary.Links, adversary.Members
	}
	return cache.Certify(ctx, run, defaultDelta)
}

// SummaryAfter returns the summary of a run that has a finite ε after so many rounds.
func (g Guarantee) SummaryAfter(rounds int) *PrivacySummary {
	c := g.Certificate
	if c == nil || math.IsNaN(c.Lower(rounds)) {
		return g.Summary
	}
	summary := *g.Summary
	summary.Lower, summary.Exact = new(c.Lower(rounds)), c.Exact(rounds)
	return &summary
}
