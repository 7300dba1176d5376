package audit

import (
	"cmp"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/sotto/sotto/internal/outdir"
	"github.com/sotto/sotto/internal/report"
	"github.com/sotto/sotto/internal/results"
)

const (
	caveat = "An attack that fails proves nothing: a stronger one may succeed. Only an ε is a guarantee."
	legend = "Leaked is the share of the victims' gradients recovered to within 1%, error the median relative error, and distance that of the estimates from the optimum."
	rules  = "Each mechanism plays a short game on two agents, with one agent's objective or row swapped. The measured ε is a lower bound at 95% confidence; the claimed ε is the upper bound for the runs of that game. A claim above what the trials could show is not tested."
)

var (
	rowHeader   = []string{"protocol", "adversary", "attack", "leaked", "error", "distance", "ε", "verdict"}
	boundHeader = []string{"protocol", "rounds", "trials", "measured ε ≥", "claimed ε ≤", "verdict"}
)

func shown(value *float64, format func(float64) string, absent string) string {
	if value == nil {
		return absent
	}
	return format(*value)
}

func brief(x float64) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', 2, 64), 64)
	return report.Number(rounded)
}

func (r Row) cells() []string {
	const dash = "–"
	return []string{
		r.Subject, cmp.Or(r.Adversary, dash), cmp.Or(r.Attack, dash), shown(r.Leaked, report.Percent, dash),
		shown(r.RelativeError, brief, dash), shown(r.Distance, brief, dash), shown(r.Epsilon, brief, dash), string(r.Outcome),
	}
}

func (b Bound) cells() []string {
	return []string{b.Subject, strconv.Itoa(b.Rounds), strconv.Itoa(b.Trials), brief(b.Measured), brief(b.Claimed), b.Verdict}
}

// WriteText writes the tables and verdicts that a person reads in a terminal.
func (r *Report) WriteText(w io.Writer) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	line := func(cells ...string) { fmt.Fprintln(table, strings.Join(cells, "\t")) }
	line(rowHeader...)
	for _, row := range r.Rows {
		line(row.cells()...)
	}
	line("\n" + legend + "\n")
	for _, s := range r.Subjects {
		line(s.Name, s.Verdict)
	}
	if len(r.Membership) > 0 {
		line("\nMembership. " + strings.ReplaceAll(rules, ". ", ".\n") + "\n")
		line(boundHeader...)
	}
	for _, b := range r.Membership {
		line(b.cells()...)
	}
	line("\n" + caveat)
	return table.Flush()
}

// Save writes report.html, audit.csv, any membership.csv and, last, audit.json into a folder that exists.
func (r *Report) Save(dir string) error {
	var rows, bounds [][]string
	for _, row := range r.Rows {
		cells := []string{row.Subject, row.Protocol, row.Adversary, row.Attack}
		for _, value := range []*float64{row.Leaked, row.RelativeError, row.Distance, row.Epsilon} {
			cells = append(cells, shown(value, outdir.Number, ""))
		}
		rows = append(rows, append(cells, string(row.Outcome), row.Verdict))
	}
	for _, b := range r.Membership {
		cells := []string{b.Subject}
		for _, value := range []float64{float64(b.Rounds), float64(b.Trials), b.Claimed, b.Delta, b.Measured, b.Confidence, b.Ceiling} {
			cells = append(cells, outdir.Number(value))
		}
		bounds = append(bounds, append(cells, b.Verdict))
	}
	err := cmp.Or(r.Page().Save(dir), outdir.WriteCSV(filepath.Join(dir, "audit.csv"),
		strings.Fields("subject protocol adversary attack leaked relative_error distance epsilon outcome verdict"), rows))
	if err == nil && bounds != nil {
		err = outdir.WriteCSV(filepath.Join(dir, "membership.csv"), strings.Fields("subject rounds trials claimed delta measured confidence ceiling verdict"), bounds)
	}
	if err != nil {
		return err
	}
	return outdir.WriteFile(filepath.Join(dir, "audit.json"), func(w io.Writer) error { return results.WriteJSON(w, r) })
}

// No outcome is shown as good, since none proves anything.
var marks = map[Outcome]report.Verdict{Broken: report.Bad, PartlyBroken: report.Bad, NotBroken: report.Neutral, NotTested: report.Neutral}

// Page returns the audit as a report.
func (r *Report) Page() report.Page {
	verdicts, attacks := report.Table{Header: []string{"protocol", "verdict", "evidence"}}, report.Table{Header: rowHeader}
	var scenarios []string
	for _, s := range r.Subjects {
		verdicts.Rows = append(verdicts.Rows, []report.Cell{{Text: s.Name}, {Text: s.Outcome.inFull("these attacks"), Verdict: marks[s.Outcome]}, {Text: s.reason}})
		scenarios = append(scenarios, "# "+s.Name+"\n"+results.ScenarioSection(s.scenario).Code)
	}
	for _, row := range r.Rows {
		cells := report.Cells(row.cells()...)
		cells[len(cells)-1].Verdict = marks[row.Outcome]
		attacks.Rows = append(attacks.Rows, cells)
	}
	page := report.Page{Title: "Privacy audit", Lead: r.lead(), Warnings: r.Warnings, Sections: []report.Section{
		{Heading: "What leaks", Figures: r.figures(), Tables: []report.Table{verdicts}},
		{Heading: "Every attack", Text: legend, Tables: []report.Table{attacks}},
	}}
	if len(r.Membership) > 0 {
		bounds := report.Table{Header: boundHeader}
		for _, b := range r.Membership {
			cells := report.Cells(b.cells()...)
			cells[len(cells)-1].Text, _, _ = strings.Cut(strings.ToLower(b.Verdict), ":")
			if cells[len(cells)-1].Verdict = report.Neutral; b.refutes() {
				cells[len(cells)-1].Verdict = report.Bad
			}
			bounds.Rows = append(bounds.Rows, cells)
		}
		page.Sections = append(page.Sections, report.Section{Heading: "Membership", Text: rules, Tables: []report.Table{bounds}})
	}
	page.Sections = append(page.Sections, report.Section{Heading: "Scenarios", Code: strings.Join(scenarios, "---\n")})
	return page
}

func (r *Report) lead() string {
	if len(r.Subjects) == 1 {
		return r.Subjects[0].Name + ". " + r.Subjects[0].Verdict + " " + caveat
	}
	var counts []string
	for _, o := range slices.Backward(outcomes) {
		if n := len(slices.DeleteFunc(slices.Clone(r.Subjects), func(s Subject) bool { return s.Outcome != o })); n > 0 {
			counts = append(counts, fmt.Sprintf("%d %s", n, o.inFull("these attacks")))
		}
	}
	return fmt.Sprintf("Of %d scenarios: %s. %s", len(r.Subjects), strings.Join(counts, ", "), caveat)
}
