package sweep

import (
	"context"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/sotto/sotto/internal/outdir"
	"github.com/sotto/sotto/internal/report"
	"github.com/sotto/sotto/metrics"
)

func (r *Results) writeRuns(ctx context.Context) error {
	header := slices.Concat(r.grid.columns(), []string{"seed", "stop", "seconds"}, r.columns, []string{"trace", "error", "warnings"})
	if r.hasEpsilon() {
		header = append(header, guaranteeColumns...)
	}
	return outdir.StreamCSV(filepath.Join(r.dir, runsTable), header, func(write func([]string) error) error {
		return r.eachRun(ctx, func(c *Cell, run Record) error { return write(r.runRow(*c, run)) })
	})
}

func (r *Results) runRow(c Cell, run Record) []string {
	seconds, trace := outdir.Number(run.Seconds), runFile(run.Run, "csv")
	if run.Stop == StopFailed {
		seconds, trace = "", ""
	}
	row, values := append(c.values(), strconv.Itoa(run.Seed), string(run.Stop), seconds), run.Values()
	for _, name := range r.columns {
		if value, ok := values[name]; ok {
			row = append(row, outdir.Number(value))
		} else {
			row = append(row, "")
		}
	}
	row = append(row, trace, run.Error, strings.Join(run.Warnings, " | "))
	if r.hasEpsilon() {
		var own guarantee
		own.add(run)
		row = append(row, own.cells()[:len(guaranteeColumns)]...)
	}
	return row
}

func (r *Results) hasEpsilon() bool { return slices.Contains(r.columns, metrics.PrivacyLoss) }

func (r *Results) writeSummary() error {
	header := append(r.grid.columns(), "runs", "diverged", "failed")
	for _, name := range r.columns {
		header = append(header, name+"_mean", name+"_low", name+"_high")
	}
	if r.hasEpsilon() {
		header = slices.Concat(header, guaranteeColumns, []string{metrics.PrivacyLoss + "_worst"})
	}
	return outdir.StreamCSV(filepath.Join(r.dir, summaryTable), header, func(write func([]string) error) error {
		for _, c := range r.Cells {
			row := append(c.values(), strconv.Itoa(c.runs()), strconv.Itoa(c.Diverged), strconv.Itoa(c.Failed))
			for _, name := range r.columns {
				stat := c.stat(name)
				row = append(row, outdir.Number(stat.Mean), outdir.Number(stat.Low), outdir.Number(stat.High))
			}
			if r.hasEpsilon() {
				row = append(row, c.worst.cells()...)
			}
			if err := write(row); err != nil {
				return err
			}
		}
		return nil
	})
}

// WriteText writes the tables that a person reads in a terminal.
func (r *Results) WriteText(w io.Writer) error {
	text := tabwriter.NewWriter(w, 0, 0, 3, ' ', 0)
	fmt.Fprintln(text, r.lead())
	tables := []report.Table{r.table(50)}
	if t, ok := r.trend(); ok {
		tables = append(tables, t.gaps(metrics.Distance)...)
	}
	for _, table := range tables {
		fmt.Fprintf(text, "\n%s\n", strings.Join(table.Header, "\t"))
		for _, row := range table.Rows {
			var cells []string
			for _, cell := range row {
				cells = append(cells, cell.Text)
			}
			fmt.Fprintln(text, strings.Join(cells, "\t"))
		}
		fmt.Fprintf(text, "\n%s\n", table.Caption)
	}
	return text.Flush()
}
