// Package verdict says in words what an attack's scores show.
//
// An attack that fails proves nothing, so no verdict calls a protocol private.
package verdict

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/sotto/sotto/internal/report"
	"github.com/sotto/sotto/metrics"
)

// Vacuous is the ε above which there is no real guarantee.
const Vacuous = 50

// Outcome is a verdict in a word or two.
type Outcome string

// The outcomes.
const (
	NotTested    Outcome = "not tested"
	NotBroken    Outcome = "not broken"
	PartlyBroken Outcome = "partly broken"
	Broken       Outcome = "broken"
)

// Outcomes lists them from the least to the most that was shown.
func Outcomes() []Outcome { return []Outcome{NotTested, NotBroken, PartlyBroken, Broken} }

// Compare orders outcomes as [Outcomes] does.
func (o Outcome) Compare(other Outcome) int {
	return slices.Index(Outcomes(), o) - slices.Index(Outcomes(), other)
}

// Leaks reports whether some private data came out.
func (o Outcome) Leaks() bool { return o == Broken || o == PartlyBroken }

// InFull names what a protocol was not broken by: "this attack" or "these attacks".
func (o Outcome) InFull(attacks string) string {
	if o == NotBroken {
		return string(o) + " by " + attacks
	}
	return string(o)
}

// Verdict is an outcome with its grounds.
type Verdict struct {
	Outcome Outcome
	Reason  string
	// Deciding is the score that settled it. It is nil if there was no test.
	Deciding *Deciding
	// Victims of so many Agents were attacked. Both are 0 if the run never started.
	Victims, Agents int
}

// Deciding is one of an attack's scores.
type Deciding struct {
	Key   string // in the summary's attack
	Value float64
	Text  string // both, in a few words
}

// Grounds returns the reason, and how many of the agents were attacked.
func (v Verdict) Grounds() string {
	if v.Agents == 0 {
		return v.Reason + " (no agent attacked)"
	}
	return fmt.Sprintf("%s (%d of %d agents attacked)", v.Reason, v.Victims, v.Agents)
}

// Sentence puts the outcome and its grounds together. The attacks are as for [Outcome.InFull].
func (v Verdict) Sentence(attacks string) string {
	text := v.Outcome.InFull(attacks)
	return strings.ToUpper(text[:1]) + text[1:] + ": " + v.Grounds() + "."
}

// Who names a kind of adversary in a sentence.
func Who(adversary string) string {
	return map[string]string{"eavesdropper": "an eavesdropper", "curious": "a curious coalition", "malicious": "a malicious agent"}[adversary]
}

const (
	half = 0.5
	// some is the share of the gradients within 1% from which a protocol is partly broken.
	some = 0.01
	// few is a share of the gradients so small that failed guesses at them test
	// nothing, and that good ones say less than the first or the mean gradient does.
	few = 0.1
)

// Of judges one attack on a run of so many agents. The score is nil if the attack gave none.
func Of(s *metrics.Score, agents int) Verdict {
	if s == nil {
		return Verdict{Outcome: NotTested, Reason: "no attack gave a score", Agents: agents}
	}
	j := judge{s, Who(s.Adversary), agents}
	if len(s.Given) > 0 {
		j.who += ", given " + strings.Join(s.Given, " and ") + ","
	}
	v := cmp.Or(j.broken(), j.partlyBroken(), j.notTested(), j.notBroken())
	v.Victims, v.Agents = s.Victims, agents
	return v
}

// judge has a method for each outcome, which returns the zero Verdict unless it applies.
type judge struct {
	*metrics.Score
	who    string
	agents int
}

func share(value *float64) float64 {
	if value == nil {
		return 0
	}
	return *value
}

func byShare(o Outcome, key, label string, value *float64, reason string) Verdict {
	return Verdict{Outcome: o, Reason: reason, Deciding: &Deciding{key, share(value), report.Percent(share(value)) + " of " + label}}
}

func (j judge) byRows(o Outcome) Verdict {
	return byShare(o, string(metrics.RowsRecognised), "rows recognised", j.RowsRecognised, fmt.Sprintf(
		"%s recovers a row of the data from %s of the victims, against %s with the owners shuffled", j.who, report.Percent(*j.RowsRecognised), report.Percent(share(j.RowsShuffled))))
}

func (j judge) byGradients(o Outcome) Verdict {
	what, note := "gradients", ""
	if j.StartingPoints {
		what = "starting points"
	} else if j.Name == "marginal" {
		what, note = "marginal costs", "; no attack here aims at the hidden variables"
	}
	return byShare(o, string(metrics.Counted), what+" count", j.Counted, fmt.Sprintf(
		"%s recovers %s of the %s ten times better than a blind guess, and %s to within 1%%%s", j.who, report.Percent(share(j.Counted)), what, report.Percent(share(j.Leaked)), note))
}

// onlyWeights reports whether the weights are all that the attack guessed at.
func (j judge) onlyWeights() bool {
	_, guessed := j.Errors["weights"]
	return guessed && j.Leaked == nil
}

func (j judge) broken() Verdict {
	switch {
	case j.Shows(metrics.RowsRecognised) && share(j.RowsRecognised) >= half:
		return j.byRows(Broken)
	case share(j.Counted) >= half:
		return j.byGradients(Broken)
	case j.onlyWeights() && j.Errors["weights"] < metrics.Within:
		e := j.Errors["weights"]
		return Verdict{Outcome: Broken, Reason: j.who + " recovers the weights", Deciding: &Deciding{"errors.weights", e, "weights off by " + report.Number(e)}}
	}
	return Verdict{}
}

func (j judge) partlyBroken() Verdict {
	recovers := func(key metrics.Evidence, label string, value *float64, what string) Verdict {
		return byShare(PartlyBroken, string(key), label+" count", value,
			fmt.Sprintf("%s recovers %s of %s ten times better than a blind guess", j.who, report.Percent(share(value)), what))
	}
	significant := j.Shows(metrics.Counted) || min(share(j.Counted), share(j.Leaked)) >= some
	// Whoever gives away all gradients gives away their mean too, which is then the lesser news.
	mostlyMeans := share(j.Counted) < min(few, half*share(j.MeansCounted))
	switch {
	case j.Shows(metrics.RowsRecognised):
		return j.byRows(PartlyBroken)
	case j.Shows(metrics.DifferencesCounted) && share(j.DifferencesCounted) >= half:
		return recovers(metrics.DifferencesCounted, "differences", j.DifferencesCounted, "the differences between gradients")
	case share(j.FirstCounted) >= half && share(j.Counted) < few:
		return recovers("first_counted", "first gradients", j.FirstCounted, "the victims' first gradients")
	case j.Shows(metrics.MeansCounted) && (!significant || mostlyMeans):
		return recovers(metrics.MeansCounted, "mean gradients", j.MeansCounted, "the victims' mean gradients, or of the changes in them,")
	case significant || share(j.FirstCounted) >= half:
		return j.byGradients(PartlyBroken)
	case j.Shows(metrics.DifferencesCounted):
		return recovers(metrics.DifferencesCounted, "differences", j.DifferencesCounted, "the differences between gradients")
	case j.Shows(metrics.AttackCosine):
		b := j.Blind
		return Verdict{
			Outcome: PartlyBroken, Reason: fmt.Sprintf("%s guesses the gradients with a mean cosine of %.3f, where a blind guess has %.3f", j.who, b.AttackCosine, b.Cosine),
			Deciding: &Deciding{string(metrics.AttackCosine), b.AttackCosine, fmt.Sprintf("cosine %.2f, blind %.2f", b.AttackCosine, b.Cosine)},
		}
	}
	return Verdict{}
}

func (j judge) notTested() Verdict {
	v := Verdict{Outcome: NotTested}
	switch guessed := share(j.Guessed); {
	case j.Victims == 0:
		v.Reason = "the adversary's view covers no agent"
	case 2*j.UnmetVictims >= j.Victims:
		v.Reason = "an assumption of " + j.Name + " failed: " + j.Unmet
	case j.Rank != nil && *j.Rank < j.agents-1:
		v.Reason = fmt.Sprintf("an assumption of %s failed: (b, Ab, …) has rank %d, and it needs %d", j.Name, *j.Rank, j.agents-1)
	case j.onlyWeights():
		v.Reason = j.who + " does not recover the weights, and does not aim at the agents' own values"
	case j.Leaked == nil:
		v.Reason = "the victims took no gradient"
	case guessed == 0 && j.RowsRecognised != nil && j.Errors["row"] != 1: // it guessed only a row
		return Verdict{}
	case guessed == 0:
		v.Reason = j.who + " makes no guess at any gradient"
	case guessed < few:
		v.Reason = fmt.Sprintf("%s sees enough to guess at only %s of the gradients", j.who, report.Percent(guessed))
	case j.Blind != nil && j.Blind.Exact:
		v.Reason = "a blind guess has the gradients already, so the victims hold nothing of their own"
	default:
		return Verdict{}
	}
	return v
}

func (j judge) notBroken() Verdict {
	v := j.byGradients(NotBroken)
	v.Reason = j.who + " does little better than a blind guess"
	if j.Blind != nil && j.RelativeError != nil {
		v.Reason += fmt.Sprintf(", with a median error of %.3g against its %.3g", *j.RelativeError, j.Blind.RelativeError)
	}
	if b := j.Blind; b != nil && b.AttackCosine >= max(half, b.Cosine+0.1) {
		v.Reason += fmt.Sprintf(", though with a mean cosine of %.2f against %.2f", b.AttackCosine, b.Cosine)
	}
	if share(j.RowsRecognised) > 0 {
		v.Reason += fmt.Sprintf("; %s of the victims' rows are recognised, which luck may explain", report.Percent(*j.RowsRecognised))
	}
	if j.UnmetVictims > 0 {
		v.Reason += fmt.Sprintf("; but %d of the victims were not tested, because %s", j.UnmetVictims, j.Unmet)
	}
	return v
}

// Epsilon puts a privacy loss in words, with its unit, which is "row" or "agent".
func Epsilon(epsilon float64, unit string) string {
	text := report.Number(epsilon) + " per " + unit
	if epsilon > Vacuous {
		text += ", no real guarantee"
	}
	return text
}
