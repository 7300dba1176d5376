package audit

import (
	"fmt"
	"strings"

	"github.com/sotto/sotto/internal/report"
	"github.com/sotto/sotto/internal/results"
	"github.com/sotto/sotto/metrics"
)

// Outcome is a verdict in a word or two.
type Outcome string

// The outcomes, from the least to the most that was shown.
const (
	NotTested    Outcome = "not tested"
	NotBroken    Outcome = "not broken"
	PartlyBroken Outcome = "partly broken"
	Broken       Outcome = "broken"
)

var outcomes = []Outcome{NotTested, NotBroken, PartlyBroken, Broken}

// From most of the gradients a protocol is broken, and from some of them partly.
const most, some = 0.5, 0.01

// nearlyAll is the share of the gradients whose mean stands for that of them all.
const nearlyAll = 0.9

func share(value *float64) float64 {
	if value == nil {
		return 0
	}
	return *value
}

// judge returns the outcome of one attack, and the reason for it.
func judge(s *metrics.Score) (Outcome, string) {
	switch {
	case s == nil:
		return NotTested, "no attack gave a score"
	case s.Victims == 0:
		return NotTested, "the adversary's view covers no agent"
	}
	who := results.Who(s.Adversary)
	if len(s.Given) > 0 {
		who += ", given " + strings.Join(s.Given, " and ") + ","
	}
	below := func(name string) bool { e, ok := s.Errors[name]; return ok && e < metrics.Within }
	leaked := share(s.Leaked)
	gradients := fmt.Sprintf("%s recovers %s of the gradients to within 1%%", who, report.Percent(leaked))
	if s.Name == "marginal" {
		gradients = fmt.Sprintf("%s recovers %s of the marginal costs to within 1%%; no attack here aims at the hidden variables", who, report.Percent(leaked))
	}
	rows := fmt.Sprintf("%s recovers a row of the data from %s of the victims", who, report.Percent(share(s.RowsLeaked)))
	switch {
	case share(s.RowsLeaked) >= most:
		return Broken, rows
	case leaked >= most:
		return Broken, gradients
	case s.Leaked == nil && below("weights"):
		return Broken, who + " recovers the weights"
	case s.Leaked == nil && s.Rank == nil:
		return NotTested, "the victims took no gradient"
	case share(s.RowsLeaked) > 0:
		return PartlyBroken, rows
	case share(s.DifferencesLeaked) >= most:
		return PartlyBroken, fmt.Sprintf("%s, but %s of the differences between them", gradients, report.Percent(*s.DifferencesLeaked))
	case leaked >= some:
		return PartlyBroken, gradients
	case below("mean") && share(s.Guessed) >= nearlyAll: // its error covers only the rounds that were guessed
		return PartlyBroken, gradients + ", but also their mean over the later rounds"
	case s.Leaked == nil:
		return NotBroken, who + " does not recover the weights"
	case share(s.Guessed) == 0 && s.RowsLeaked == nil:
		return NotTested, who + " makes no guess at any gradient"
	case share(s.Cosine) > 0.9:
		return NotBroken, fmt.Sprintf("%s, though with a cosine of %.2f", gradients, *s.Cosine)
	}
	return NotBroken, gradients
}

// sentence puts an outcome and its reason together. The attacks are "this attack" or "these attacks".
func sentence(o Outcome, attacks, reason string) string {
	text := o.inFull(attacks)
	return strings.ToUpper(text[:1]) + text[1:] + ": " + reason + "."
}

func (o Outcome) inFull(attacks string) string {
	if o == NotBroken {
		return string(o) + " by " + attacks
	}
	return string(o)
}

func (b Bound) refutes() bool { return b.Measured > b.Claimed }

func (b Bound) verdict() string {
	switch {
	case b.refutes():
		return fmt.Sprintf("Refuted: with %s confidence, ε is above the claim.", report.Percent(b.Confidence))
	case b.Claimed >= b.Ceiling:
		return fmt.Sprintf("Not tested: these trials can show no ε above %.2g.", b.Ceiling)
	}
	return "Not refuted: the measured bound is below the claim."
}
