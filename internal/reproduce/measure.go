package reproduce

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/sotto/sotto/internal/report"
	"github.com/sotto/sotto/internal/sweep"
	"github.com/sotto/sotto/sim"
)

// Whatever is missing here, as after a divergence, is NaN, which no tolerance accepts.

// run is what is kept of one run.
type run struct {
	sweep.Record
	curves map[string]curve
	result *sim.Result // nil in a sweep
}

// The values of a run, besides those of [sweep.Record.Values].
const (
	rowsLeaked   = "rows_leaked"
	rowError     = "row"
	pointError   = "point"
	weightsError = "weights"
)

// value returns a final metric, an attack's score, or its error in a finding.
func (r run) value(name string) float64 {
	if value, ok := r.Values()[name]; ok {
		return value
	}
	if r.Attack != nil && r.Finished() {
		if value, ok := r.Attack.Errors[name]; ok {
			return value
		}
		if name == rowsLeaked && r.Attack.RowsLeaked != nil {
			return *r.Attack.RowsLeaked
		}
	}
	return math.NaN()
}

// cell is the runs that differ only in their seed.
type cell []run

func (c cell) values(name string) []float64 {
	return each(c, func(r run) float64 { return r.value(name) })
}

func (c cell) mean(name string) float64 { return stat.Mean(c.values(name), nil) }

// means returns each cell's mean of a value.
func means(cells []cell, name string) []float64 {
	return each(cells, func(c cell) float64 { return c.mean(name) })
}

// across returns a metric's value in every run at one round.
func (c cell) across(metric string, round float64) []float64 {
	return each(c, func(r run) float64 { return r.curves[metric].at(round) })
}

// curve returns a metric's mean over the runs.
func (c cell) curve(metric string) curve {
	return c[0].curves[metric].with(func(round, _ float64) float64 { return stat.Mean(c.across(metric, round), nil) })
}

// band returns a metric's mean over the runs, with their range.
func (c cell) band(name, metric string) report.Series {
	s := c.curve(metric).series(name)
	for _, round := range s.X {
		values := c.across(metric, round)
		s.Low, s.High = append(s.Low, slices.Min(values)), append(s.High, slices.Max(values))
	}
	return s
}

// bands returns the band of each cell, under its name.
func bands(cells []cell, names []string, metric string) (all []report.Series) {
	for k, c := range cells {
		all = append(all, c.band(names[k], metric))
	}
	return all
}

// spread returns each cell's mean of a value, with the range of its runs.
func spread(name string, x []float64, cells []cell, value string) report.Series {
	return report.Series{
		Name: name, X: x, Y: means(cells, value),
		Low:  each(cells, func(c cell) float64 { return slices.Min(c.values(value)) }),
		High: each(cells, func(c cell) float64 { return slices.Max(c.values(value)) }),
	}
}

// curve is a quantity over ascending rounds.
type curve struct{ rounds, values []float64 }

func (c *curve) add(round int, value float64) {
	c.rounds, c.values = append(c.rounds, float64(round)), append(c.values, value)
}

func (c curve) at(round float64) float64 {
	if k, found := slices.BinarySearch(c.rounds, round); found {
		return c.values[k]
	}
	return math.NaN()
}

// from drops the rounds before one.
func (c curve) from(round float64) curve {
	k, _ := slices.BinarySearch(c.rounds, round)
	return curve{c.rounds[k:], c.values[k:]}
}

// with returns the curve with other values.
func (c curve) with(change func(round, value float64) float64) curve {
	values := make([]float64, len(c.values))
	for k, value := range c.values {
		values[k] = change(c.rounds[k], value)
	}
	return curve{c.rounds, values}
}

func (c curve) series(name string) report.Series {
	return report.Series{Name: name, X: c.rounds, Y: c.values}
}

// reference returns the curve as a bound, or as a paper's figures.
func (c curve) reference(name string) report.Series {
	return report.Series{Name: name, X: c.rounds, Y: c.values, Dashed: true}
}

// exponent returns the p of the least-squares fit of y = a·x^p, in logarithms.
func exponent(x, y []float64) float64 {
	_, slope := stat.LinearRegression(each(x, math.Log), each(y, math.Log), nil, false)
	return slope
}

// ratios divides entry by entry.
func ratios(above, below []float64) []float64 {
	all := make([]float64, len(above))
	for k := range all {
		all[k] = above[k] / below[k]
	}
	return all
}

func each[T, U any](items []T, change func(T) U) []U {
	all := make([]U, len(items))
	for k, item := range items {
		all[k] = change(item)
	}
	return all
}

// pick returns the items at some places.
func pick[T any](items []T, places ...int) []T {
	return each(places, func(k int) T { return items[k] })
}

// row is a table's row of a name and numbers.
func row(name string, values ...float64) []report.Cell {
	return report.Cells(append([]string{name}, each(values, report.Number)...)...)
}
