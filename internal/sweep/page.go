package sweep

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sotto/sotto/internal/report"
	"github.com/sotto/sotto/internal/results"
	"github.com/sotto/sotto/internal/textfile"
	"github.com/sotto/sotto/metrics"
)

// How much of a large grid the report shows. The tables have all of it.
const (
	maxCurves = 7  // in a plot, if each is to have a colour of its own
	maxRivals = 14 // in a plot, if they are the values of one key
	maxPanels = 12
	maxDots   = 30
	maxRows   = 200
)

func (r *Results) page(ctx context.Context) (report.Page, error) {
	h, err := r.history(ctx)
	table := report.Section{Heading: "Final values", Tables: []report.Table{r.table(maxRows)}}
	title := "Sweep"
	if names := r.grid.names(); len(names) > 0 {
		title += " over " + strings.Join(names, ", ")
	}
	return report.Page{
		Title: title, Lead: r.lead(), Warnings: r.Warnings,
		Sections: slices.Concat([]report.Section{table}, h.comparison(), h.sections(), []report.Section{r.gridSection()}),
	}, err
}

func (r *Results) lead() string {
	size := textfile.Count(len(r.Cells), "cell") + " × " + textfile.Count(r.grid.repeats(), "seed")
	if r.Finished == r.runs() {
		return size + ": every run finished."
	}
	return fmt.Sprintf("%s: %d finished, %d diverged and %d failed.", size, r.Finished, r.Diverged, r.Failed)
}

func (r *Results) gridSection() report.Section {
	section := results.ScenarioSection(r.grid.Base)
	section.Heading = "Grid"
	for _, a := range r.grid.axes {
		shown := a.labels()[:min(len(a.values), maxDots)]
		if len(shown) < len(a.values) {
			shown = append(shown, "…")
		}
		section.Facts = append(section.Facts, report.Fact{Name: a.name, Value: strings.Join(shown, "; ")})
	}
	for _, a := range r.grid.baseline {
		section.Facts = append(section.Facts, report.Fact{Name: "baseline's " + a.name, Value: a.labels()[0]})
	}
	section.Text = strings.TrimSpace("The cells change these keys of the scenario below. " + gridFile + " runs the sweep again. " + section.Text)
	return section
}

// stat is NaN throughout where the cell has no such value.
func (c Cell) stat(name string) Stat {
	if stat, ok := c.Stats[name]; ok {
		return stat
	}
	return Stat{math.NaN(), math.NaN(), math.NaN()}
}

// measures lists the columns to show. Bytes and rounds come last, and only if cells differ in them.
// The loss is left out: it favours a protocol under which each agent keeps to its own rows.
func (r *Results) measures() []string {
	costs := []string{Bytes, RoundsDone}
	shown := slices.DeleteFunc(slices.Clone(r.columns), func(name string) bool {
		return name == Messages || name == metrics.Loss || slices.Contains(costs, name)
	})
	return append(shown, slices.DeleteFunc(costs, func(name string) bool { return !r.differIn(name) })...)
}

func (r *Results) differIn(name string) bool {
	means := map[float64]bool{}
	for _, c := range r.Cells {
		if stat, ok := c.Stats[name]; ok {
			if means[stat.Mean] = true; len(means) > 1 || stat.Low < stat.High {
				return true
			}
		}
	}
	return false
}

func (r *Results) table(rows int) report.Table {
	t := report.Table{Header: append(r.grid.columns(), "finished"), Caption: "Means of the finished runs, ± half the width of their 95% t-interval."}
	if r.grid.repeats() == 1 {
		t.Caption = "One seed gives no intervals: add -seeds N for those."
	}
	if len(r.Cells) > rows {
		t.Caption += fmt.Sprintf(" These are the first %d cells; summary.csv has all.", rows)
	}
	measures := r.measures()
	for _, name := range measures {
		t.Header = append(t.Header, results.Label(name))
	}
	for _, c := range r.Cells[:min(rows, len(r.Cells))] {
		var row []report.Cell
		for _, value := range r.grid.labels(c.index) {
			unset := "(default)"
			if c.index >= r.grid.ownCells() {
				unset = "–" // the baseline has no use for the key
			}
			row = append(row, report.Cell{Text: cmp.Or(value, unset)})
		}
		row = append(row, report.Cells(r.grid.baselineColumn(c.index, "yes", "no")...)...)
		finished := report.Cell{Text: fmt.Sprintf("%d of %d", c.Finished, c.runs())}
		if c.Finished < c.runs() {
			finished.Verdict = report.Bad
		}
		row = append(row, finished)
		for _, name := range measures {
			row = append(row, report.Cell{Text: c.describe(name)})
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}

func (c Cell) describe(name string) string {
	stat, ok := c.Stats[name]
	switch {
	case !ok && name == metrics.PrivacyLoss && c.Finished > 0:
		return "no guarantee"
	case !ok:
		return report.Number(math.NaN())
	case name == metrics.PrivacyLoss:
		return c.worst.qualify(describeStat(stat), stat.Mean)
	}
	return describeStat(stat)
}

func describeStat(stat Stat) string {
	if !(stat.Low < stat.High) {
		return report.Number(stat.Mean)
	}
	half, _ := strconv.ParseFloat(fmt.Sprintf("%.2g", (stat.High-stat.Low)/2), 64) // two digits say enough
	return report.Number(stat.Mean) + " ± " + report.Number(half)
}
