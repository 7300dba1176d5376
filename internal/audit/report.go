package audit

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/sotto/sotto/internal/tree"
	"github.com/sotto/sotto/metrics"
	"github.com/sotto/sotto/sim"
)

// Report is the content of audit.json.
type Report struct {
	Format     int       `json:"format"`
	Subjects   []Subject `json:"subjects"`
	Rows       []Row     `json:"rows"`
	Membership []Bound   `json:"membership"`
	Warnings   []string  `json:"warnings"`
}

// Subject is the verdict on one scenario: that of the attack which showed the most.
type Subject struct {
	Name     string  `json:"name"` // the protocol, with any defence
	Outcome  Outcome `json:"outcome"`
	Verdict  string  `json:"verdict"`
	Scenario string  `json:"scenario"` // as YAML, without the attack

	protocol, defence, reason string
	scenario                  sim.Scenario
}

// Row is one attack on one subject. What does not apply is nil.
type Row struct {
	Subject       string   `json:"subject"`
	Protocol      string   `json:"protocol"`
	Adversary     string   `json:"adversary"`
	Attack        string   `json:"attack"`
	Leaked        *float64 `json:"leaked,omitempty"`
	RelativeError *float64 `json:"relative_error,omitempty"`
	Distance      *float64 `json:"distance,omitempty"`
	Epsilon       *float64 `json:"epsilon,omitempty"`
	Outcome       Outcome  `json:"outcome"`
	Verdict       string   `json:"verdict"`

	Score *metrics.Score `json:"score,omitempty"`

	reason string
}

func (a *Audit) report() *Report {
	r := &Report{Format: sim.Format, Membership: []Bound{}, Warnings: []string{}}
	for _, s := range a.subjects {
		subject := a.name(s)
		rows := s.rows(subject.Name)
		best := slices.MaxFunc(rows, func(a, b Row) int {
			return cmp.Or(slices.Index(outcomes, a.Outcome)-slices.Index(outcomes, b.Outcome),
				cmp.Compare(share(a.score().RowsLeaked), share(b.score().RowsLeaked)), len(b.score().Given)-len(a.score().Given), cmp.Compare(share(a.Leaked), share(b.Leaked)))
		})
		if best.Outcome == Broken || best.Outcome == PartlyBroken {
			best.reason = "with " + best.Score.Name + ", " + best.reason
		}
		subject.Outcome, subject.Verdict, subject.reason = best.Outcome, sentence(best.Outcome, "these attacks", best.reason), best.reason
		r.Subjects, r.Rows = append(r.Subjects, subject), append(r.Rows, rows...)
		if b := s.bound; b != nil {
			b.Subject, b.Verdict = subject.Name, b.verdict()
			r.Membership = append(r.Membership, *b)
		}
		warnings := s.warnings
		for _, try := range s.attempts {
			warnings = append(warnings, try.summary.Warnings...)
		}
		for _, warning := range warnings {
			if warning = subject.Name + ": " + warning; !slices.Contains(r.Warnings, warning) {
				r.Warnings = append(r.Warnings, warning)
			}
		}
	}
	return r
}

func (r Row) score() metrics.Score { return *cmp.Or(r.Score, &metrics.Score{}) }

// name calls a subject by its protocol's kind, with the parameters too if another subject has different ones.
func (a *Audit) name(s *subject) Subject {
	shown := s.filled
	shown.Attack, shown.Victims = s.scenario.Attack, s.scenario.Victims
	subject := Subject{protocol: kindOf(s.filled.Protocol), Scenario: shown.String(), scenario: shown}
	for _, other := range a.subjects {
		if kindOf(other.filled.Protocol) == kindOf(s.filled.Protocol) && other.scenario.Protocol != s.scenario.Protocol {
			subject.protocol = s.scenario.Protocol
		}
	}
	for _, defence := range [][2]string{{"dp", s.filled.DP}, {"mask", s.filled.Mask}} {
		if defence[1] != "" && kindOf(defence[1]) != "none" {
			subject.defence += " + " + defence[0]
		}
	}
	subject.Name = subject.protocol + subject.defence
	return subject
}

func (s *subject) rows(name string) (rows []Row) {
	if s.refusal != nil {
		reason := fmt.Sprintf("the scenario was refused (%v)", s.refusal)
		return []Row{{Subject: name, Protocol: kindOf(s.scenario.Protocol), Outcome: NotTested, Verdict: sentence(NotTested, "", reason), reason: reason}}
	}
	for _, try := range s.attempts {
		metric := func(name string) *float64 {
			if value, ok := try.summary.Metrics[name]; ok {
				return &value
			}
			return nil
		}
		row := Row{
			Subject: name, Protocol: try.summary.Protocol, Adversary: tree.Brief(try.adversary), Attack: cmp.Or(try.attack, "none"),
			Distance: metric(metrics.Distance), Epsilon: metric(metrics.PrivacyLoss), Score: try.summary.Attack,
		}
		row.Leaked, row.RelativeError = row.score().Leaked, row.score().RelativeError
		if row.Outcome, row.reason = judge(row.Score); try.attack == "" {
			row.reason = "no attack here fits this protocol and adversary"
		}
		row.Verdict = sentence(row.Outcome, "this attack", row.reason)
		rows = append(rows, row)
	}
	return rows
}
