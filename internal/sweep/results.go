package sweep

import (
	"context"
	"maps"
	"math"
	"slices"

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
	jobs    int
	caveats [][]string // as in [Sweep]
	columns []string   // the values that some run has
	minimum float64    // the largest size of a run's least objective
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

	results  *Results
	index    int
	worst    guarantee
	sums     map[string]moments // behind Stats
	majority moments            // the commonest label's accuracy
}

// Label names the cell by its values.
func (c Cell) Label() string { return c.results.grid.label(c.index) }

// values returns the cell's entries under [Grid.columns].
func (c Cell) values() []string {
	g := c.results.grid
	return append(g.values(c.index), g.baselineColumn(c.index, "true", "false")...)
}

// Runs reads the records of the cell's runs. Those at one place in two cells share their seed.
func (c Cell) Runs() ([]Record, error) {
	var runs []Record
	err := readAhead(context.Background(), c.results.jobs, c.runs(), c.record, func(r Record) error { runs = append(runs, r); return nil })
	return runs, err
}

func (c Cell) record(repeat int) (Record, error) {
	return c.results.record(c.index*c.results.grid.repeats() + repeat)
}

func (r *Results) record(run int) (Record, error) {
	record, err := loadRecord(r.dir, run)
	return record.withCaveats(r.caveats[run/r.grid.repeats()]).withVerdict(), err
}

// trace returns the trace of a finished run, and otherwise nil.
func (c Cell) trace(repeat int) (map[string][]float64, error) {
	r, err := c.record(repeat)
	if err != nil || !r.Finished() {
		return nil, err
	}
	return r.Trace()
}

// eachRun reads every record, in the grid's order.
func (r *Results) eachRun(ctx context.Context, use func(*Cell, Record) error) error {
	return readAhead(ctx, r.jobs, r.grid.Runs(), r.record, func(run Record) error { return use(&r.Cells[run.Run/r.grid.repeats()], run) })
}

// tally reads every record once, in the grid's order.
func (s *Sweep) tally(ctx context.Context) (*Results, error) {
	r := &Results{grid: s.shownGrid(), dir: s.dir, jobs: s.jobs, caveats: s.caveats, Cells: make([]Cell, s.grid.cells())}
	for k := range r.Cells {
		r.Cells[k] = Cell{Values: map[string]string{}, Stats: map[string]Stat{}, sums: map[string]moments{}, results: r, index: k}
		for a, value := range r.grid.values(k) {
			r.Cells[k].Values[s.grid.axes[a].name] = value
		}
	}
	present, noted, sums := map[string]bool{}, notes{}, map[string]moments{}
	err := r.eachRun(ctx, func(c *Cell, run Record) error {
		c.add(run)
		c.worst.add(run)
		r.add(run)
		noted.add(*c, run)
		if run.Data != nil && run.Data.Majority != nil {
			c.majority.add(*run.Data.Majority)
		}
		if least := run.Optimum.Objective; least != nil {
			r.minimum = max(r.minimum, math.Abs(*least))
		}
		for name, value := range run.Values() {
			sum := sums[name]
			sum.add(value)
			sums[name], present[name] = sum, true
		}
		if c.runs() == s.grid.repeats() {
			for name, sum := range sums {
				if sum.count == c.Finished {
					c.Stats[name], c.sums[name] = sum.stat(), sum
				}
			}
			clear(sums)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	r.columns, r.Warnings = inOrder(present), append(noted.warnings(r.Tally), s.warnings...)
	return r, nil
}

// inOrder lists names as the tables have them: any that this build does not know come last.
func inOrder(present map[string]bool) []string {
	var known []string
	later := []string{metrics.TestLoss, metrics.AccuracyWorst, StepSize} // last, so that older columns keep their places
	for _, metric := range metrics.All() {
		if !slices.Contains(later, metric.Name) {
			known = append(known, metric.Name)
		}
	}
	known = append(known, AttackLeaked, AttackRelativeError, AttackCosine, Messages, Bytes, RoundsDone)
	known = slices.Concat(known, laterShares, later)
	others := slices.DeleteFunc(slices.Sorted(maps.Keys(present)), func(name string) bool { return slices.Contains(known, name) })
	return append(slices.DeleteFunc(known, func(name string) bool { return !present[name] }), others...)
}
