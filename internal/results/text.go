package results

import (
	"fmt"
	"io"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/sotto/sotto/internal/catalog"
	"github.com/sotto/sotto/internal/report"
	"github.com/sotto/sotto/internal/verdict"
	"github.com/sotto/sotto/metrics"
	"github.com/sotto/sotto/privacy"
	"github.com/sotto/sotto/sim"
)

// WriteText writes the summary that a person reads in a terminal.
func WriteText(w io.Writer, r *sim.Result) error {
	table := tabwriter.NewWriter(w, 0, 0, 3, ' ', 0)
	fmt.Fprintf(table, "%s\n%s\n\n", title(r), outcome(r))
	for _, fact := range facts(r) {
		fmt.Fprintf(table, "  %s\t%s\n", fact.Name, fact.Value)
	}
	if r.Attack != nil {
		fmt.Fprintf(table, "\n%s\n\n", attackOutcome(r))
		for _, fact := range attackFacts(r) {
			fmt.Fprintf(table, "  %s\t%s\n", fact.Name, fact.Value)
		}
	}
	return table.Flush()
}

func title(r *sim.Result) string {
	return fmt.Sprintf("%s: %s, %s, %s, seed %d", r.Protocol, count(r.Agents, "agent"), count(r.Arcs, "arc"), count(r.Dim, "dimension"), r.Seed)
}

func outcome(r *sim.Result) string {
	how := map[sim.Stop]string{
		sim.StopRounds: "Ran all", sim.StopTolerance: "Reached the tolerance after", sim.StopInterrupted: "Interrupted after",
		sim.StopDiverged: "Diverged after", sim.StopPanicked: "A machine panicked after",
	}[r.Stop]
	return fmt.Sprintf("%s %s in %.3g s.", how, count(r.Rounds, "round"), r.Seconds)
}

// facts lists the final metrics, the traffic, and what was read.
func facts(r *sim.Result) []report.Fact {
	var all []report.Fact
	add := func(name, value string) { all = append(all, report.Fact{Name: name, Value: value}) }
	for _, metric := range metrics.All() {
		if value, ok := r.Metrics[metric.Name]; metric.Name == metrics.PrivacyLoss {
			add(Label(metric.Name), guarantee(r))
		} else if ok {
			add(Label(metric.Name), report.Number(value)+since(r, metric.Name))
		}
	}
	if r.Data != nil && r.Data.Majority != nil {
		add("commonest label", report.Number(*r.Data.Majority)+" (the accuracy of always giving it)")
	}
	if r.Step != nil {
		add("step", fmt.Sprintf("%s (chosen by %s)", r.Step.Chosen, count(r.Step.Pilots, "pilot run")))
	}
	traffic := fmt.Sprintf("%s sent (%s)", commas(r.Messages.Sent), size(r.Messages.Bytes))
	if r.Messages.Delivered < r.Messages.Sent {
		traffic += fmt.Sprintf(", %s delivered, %s dropped", commas(r.Messages.Delivered), commas(r.Messages.Dropped))
	}
	add("messages", traffic)
	if r.Data != nil {
		add("data", describeData(r.Data, r.Scenario.Problem))
	}
	if r.Graph != nil {
		add("graph file", describeGraph(r.Graph))
	}
	return all
}

// Label returns a metric's name in words.
func Label(metric string) string { return strings.ReplaceAll(metric, "_", " ") }

// since says where a metric started, so that its last value can be judged.
func since(r *sim.Result, metric string) string {
	if _, values := r.Trace.Series(metric); len(values) > 1 && values[0] != 0 {
		return " (from " + report.Number(values[0]) + ")"
	}
	return ""
}

func guarantee(r *sim.Result) string {
	epsilon, ok := r.Metrics[metrics.PrivacyLoss]
	if !ok {
		return "no guarantee"
	}
	text := "ε = " + report.Number(epsilon)
	p := r.Privacy
	if p == nil { // as in a result that an earlier release saved
		return text
	}
	if p.Delta > 0 {
		text += fmt.Sprintf(" at δ = %g", p.Delta)
	}
	if p.Unit != "" {
		text += " for each " + string(p.Unit)
	}
	switch {
	case p.Mechanism == catalog.OwnNoise && p.Scaled != "":
		text += fmt.Sprintf(" (its own noise times %s, as with %s)", report.Number(p.Noise), p.Scaled)
	case p.Mechanism == catalog.OwnNoise && p.Noise > 0:
		text += fmt.Sprintf(" (its own noise times %s)", report.Number(p.Noise))
	case p.Noise > 0:
		text += fmt.Sprintf(" (%s noise of size %s)", p.Mechanism, report.Number(p.Noise))
	}
	if epsilon > verdict.Vacuous {
		text += ", which is no real guarantee"
	}
	switch {
	case p.Exact:
		text += "; the bound is exact"
	case p.Lower != nil:
		text += "; no bound can be below " + report.Number(*p.Lower)
	case r.Data != nil && p.Unit == privacy.Agent && p.Mechanism != catalog.OwnNoise:
		text += "; to protect each row instead, with far less noise, use -dp gaussian:unit=row"
	}
	return text
}

func describeData(d *sim.DataSummary, problem string) string {
	text := count(d.Rows, "row") + " of " + count(d.Columns, "column")
	model, _ := catalog.Parse(problem, catalog.Problems) // the run was made from it
	switch fit := model.Is.Fit; {
	case len(d.Classes) == 2 && fit != nil && fit.Net:
		text += fmt.Sprintf(", classes %q and %q", d.Classes[0], d.Classes[1])
	case len(d.Classes) == 2:
		text += fmt.Sprintf(", classes %q (−1) and %q (+1)", d.Classes[0], d.Classes[1])
	case d.Classes != nil:
		text += fmt.Sprintf(", %d classes", len(d.Classes))
	}
	return text + note(d.Holdout, "held out") + note(d.Unused, "unused") + note(d.Dropped, "more dropped for a missing value") +
		note(d.Excluded, "more of other classes") + note(d.Skipped, "header or comment lines") +
		note(d.Test, "test rows") + note(d.TestDropped, "more test rows dropped")
}

func describeGraph(g *sim.GraphSummary) string {
	text := count(g.Nodes, "node") + ", undirected"
	if g.Directed {
		text = count(g.Nodes, "node") + ", directed"
	}
	return text + note(g.LeftOut, "outside the largest component") + note(g.SelfLoops, "self-loops dropped") + note(g.Repeats, "repeats dropped")
}

func note(n int, what string) string {
	if n == 0 {
		return ""
	}
	return "; " + commas(n) + " " + what
}

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return commas(n) + " " + noun
}

func commas[T int | int64](n T) string {
	digits := strconv.FormatInt(int64(n), 10)
	for k := len(digits) - 3; k > 0; k -= 3 {
		digits = digits[:k] + "," + digits[k:]
	}
	return digits
}

func size(bytes int64) string {
	value, units := float64(bytes), []string{"bytes", "kB", "MB", "GB", "TB", "PB", "EB"}
	for value >= 999.5 {
		value, units = value/1000, units[1:]
	}
	return fmt.Sprintf("%.3g %s", value, units[0])
}
