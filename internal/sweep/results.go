package sweep

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/sotto/sotto/internal/report"
	"github.com/sotto/sotto/internal/textfile"
	"github.com/sotto/sotto/internal/tree"
	"github.com/sotto/sotto/metrics"
	"github.com/sotto/sotto/sim"
)

// Results is a finished sweep. Runs and traces stay in the folder until they are asked for.
type Results struct {
	Cells []Cell // in the grid's order
	Tally
	// Warnings tells of runs that diverged or failed, and gives the first few
	// distinct warnings of the runs. runs.csv has them all.
	Warnings []string

	grid    Grid
	dir     string
	columns []string // the values that some run has
}

// Tally counts runs by how they ended. Those that panicked count as failed.
type Tally struct{ Finished, Diverged, Failed int }

func (t Tally) runs() int { return t.Finished + t.Diverged + t.Failed }

func (t *Tally) add(r Record) {
	switch {
	case r.Finished():
		t.Finished++
	case r.Stop == sim.StopDiverged:
		t.Diverged++
	default:
		t.Failed++
	}
}

// Cell is the runs of one combination of values.
type Cell struct {
	// Values has the value of each varied KEY or KEY.PARAM, as it was written.
	Values map[string]string
	Tally
	// Stats is over the finished runs, by the names of [Record.Values]. A value
	// that one of them lacks, such as an ε, is absent.
	Stats map[string]Stat

	results *Results
	index   int
}

// Label names the cell by its values.
func (c Cell) Label() string { return label(c.results.grid.names(), c.values()) }

func (c Cell) values() []string { return c.results.grid.values(c.index) }

func label(names, values []string) string {
	if len(names) == 0 {
		return "all runs"
	}
	pairs := make([]string, len(names))
	for k, name := range names {
		pairs[k] = name + "=" + tree.Brief(values[k])
	}
	return strings.Join(pairs, " ")
}

// Runs reads the records of the cell's runs. Those at one place in two cells share their seed.
func (c Cell) Runs() ([]Record, error) {
	var runs []Record
	err := c.each(func(r Record) error { runs = append(runs, r); return nil })
	return runs, err
}

func (c Cell) each(do func(Record) error) error {
	repeats := c.results.grid.repeats()
	for repeat := range repeats {
		r, err := loadRecord(c.results.dir, c.index*repeats+repeat)
		if err == nil {
			err = do(r)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// Curves returns, for each column of the traces, the mean of the finished runs
// over the rounds, with its 95% interval. A curve ends where the shortest run
// does, so that each point is a mean of the same runs.
func (c Cell) Curves() (map[string]report.Series, error) {
	var rounds []float64
	sums := map[string][]moments{}
	err := c.each(func(r Record) error {
		if !r.Finished() {
			return nil
		}
		trace, err := r.Trace()
		if rounds == nil {
			rounds = trace["round"]
		}
		rounds = commonStart(rounds, trace["round"])
		for name, column := range trace {
			if sums[name] == nil {
				sums[name] = make([]moments, len(rounds))
			}
			for k := range rounds {
				sums[name][k].add(column[k])
			}
		}
		return err
	})
	curves := map[string]report.Series{}
	for name, column := range sums {
		if name != "round" && len(rounds) > 0 && column[0].count == c.Finished {
			curve := report.Series{Name: c.Label()}
			for k, round := range rounds {
				addPoint(&curve, round, column[k].stat())
			}
			curves[name] = curve
		}
	}
	return curves, err
}

func commonStart(a, b []float64) []float64 {
	k := 0
	for k < min(len(a), len(b)) && a[k] == b[k] {
		k++
	}
	return a[:k]
}

func addPoint(s *report.Series, x float64, y Stat) {
	s.X, s.Y, s.Low, s.High = append(s.X, x), append(s.Y, y.Mean), append(s.Low, y.Low), append(s.High, y.High)
}

// tally reads every record once, in the grid's order.
func (s *Sweep) tally(ctx context.Context) (*Results, error) {
	r := &Results{grid: s.grid, dir: s.dir, Cells: make([]Cell, s.grid.cells())}
	present, noted := map[string]bool{}, notes{}
	for k := range r.Cells {
		c := Cell{Values: map[string]string{}, Stats: map[string]Stat{}, results: r, index: k}
		for a, value := range c.values() {
			c.Values[s.grid.axes[a].name] = value
		}
		sums := map[string]moments{}
		err := c.each(func(run Record) error {
			c.add(run)
			r.add(run)
			noted.add(c, run)
			for name, value := range run.Values() {
				sum := sums[name]
				sum.add(value)
				sums[name], present[name] = sum, true
			}
			return ctx.Err()
		})
		if err != nil {
			return nil, err
		}
		for name, sum := range sums {
			if sum.count == c.Finished {
				c.Stats[name] = sum.stat()
			}
		}
		r.Cells[k] = c
	}
	r.columns, r.Warnings = inOrder(present), noted.warnings(r.Tally)
	return r, nil
}

// inOrder lists names as the tables have them: any that this build does not know come last.
func inOrder(present map[string]bool) []string {
	var known []string
	for _, metric := range metrics.All() {
		known = append(known, metric.Name)
	}
	known = append(known, AttackLeaked, AttackRelativeError, AttackCosine, Messages, Bytes, RoundsDone)
	others := slices.DeleteFunc(slices.Sorted(maps.Keys(present)), func(name string) bool { return slices.Contains(known, name) })
	return append(slices.DeleteFunc(known, func(name string) bool { return !present[name] }), others...)
}

// notes gathers what the runs had to say, in bounded memory.
type notes struct {
	diverged, failed string // the first of each
	texts            []string
	counts           []int
	more             bool
}

func (n *notes) add(c Cell, r Record) {
	const most = 20
	first := &n.failed
	if r.Stop == sim.StopDiverged {
		first = &n.diverged
	}
	if !r.Finished() && *first == "" {
		*first = fmt.Sprintf("%s, seed %d: %s", c.Label(), r.Seed, r.Error)
	}
	for _, warning := range r.Warnings {
		switch k := slices.Index(n.texts, warning); {
		case k >= 0:
			n.counts[k]++
		case len(n.texts) < most:
			n.texts, n.counts = append(n.texts, warning), append(n.counts, 1)
		default:
			n.more = true
		}
	}
}

func (n *notes) warnings(t Tally) []string {
	var all []string
	const unfinished = "%d of %s %s, and no mean includes them. The first: %s"
	runs := textfile.Count(t.runs(), "run")
	if t.Failed > 0 {
		all = append(all, fmt.Sprintf(unfinished, t.Failed, runs, "failed", n.failed))
	}
	if t.Diverged > 0 {
		all = append(all, fmt.Sprintf(unfinished, t.Diverged, runs, "diverged", n.diverged))
	}
	for k, text := range n.texts {
		all = append(all, fmt.Sprintf("in %d of %s: %s", n.counts[k], runs, text))
	}
	if n.more {
		all = append(all, "runs.csv has further warnings")
	}
	return all
}
