package sim

import (
	"cmp"
	"errors"
	"fmt"
	"image"
	"slices"

	"github.com/sotto/sotto/internal/datafile"
	"github.com/sotto/sotto/internal/partition"
	"github.com/sotto/sotto/internal/tree"
	"github.com/sotto/sotto/problem"
	"github.com/sotto/sotto/protocols"
	"github.com/sotto/sotto/spec"
)

// fit is a loss, with the c at which the default steps suit rows of norm 1.
type fit struct {
	loss problem.Loss
	c    float64
}

const syntheticRows = 20

func model(loss problem.Loss, c float64, formula string) choice[family] {
	return kind(loss.String(), "on data, with z = aᵀx: "+formula, family{
		dim: 5, onData: &fit{loss, c}, build: buildEmpirical,
		numbers: func(v spec.Values, n, dim float64) float64 {
			return 6 * n * cmp.Or(v.Number("rows"), syntheticRows) * (dim + 2)
		},
	},
		spec.Param{Name: "c", Range: spec.Above(0), Doc: fmt.Sprintf("weight of an agent's mean loss; if absent %g, or under ADMM the least of 1750 and the agents' rows", c)},
		spec.Param{Name: "rho", Range: spec.AtLeast(0), Doc: "weight of ½‖x‖² in the sum; if absent n/10, or 0.22 under ADMM"},
		spec.Param{Name: "l1", Default: "0", Range: spec.AtLeast(0), Doc: "weight of ‖x‖₁ in the sum"},
		spec.Param{Name: "rows", Type: spec.Integer, Range: spec.AtLeast(1), Doc: fmt.Sprintf("per agent: how many to generate (%d if absent), or the most to use of the data", syntheticRows)},
		dimParam(maxDim, "of synthetic rows; that of init if absent, else 5"))
}

// dealer returns each row's owner.
type dealer func(v spec.Values, rows problem.Rows, n int, seed uint64) ([]int, error)

var partitions = []choice[dealer]{
	kind[dealer]("iid", "at random, in equal shares", func(_ spec.Values, rows problem.Rows, n int, seed uint64) ([]int, error) {
		return partition.IID(rows.Labels, n, seed)
	}),
	kind[dealer]("blocks", "in order: row r of R goes to agent ⌊r·n/R⌋", func(_ spec.Values, rows problem.Rows, n int, _ uint64) ([]int, error) {
		return partition.Blocks(rows.Labels, n)
	}),
	kind[dealer]("uneven", "at random; the last agent gets ten times as many as the first", func(_ spec.Values, rows problem.Rows, n int, seed uint64) ([]int, error) {
		return partition.Uneven(rows.Labels, n, seed)
	}),
	kind[dealer]("dirichlet", "each label in shares of its own", func(v spec.Values, rows problem.Rows, n int, seed uint64) ([]int, error) {
		return partition.Dirichlet(rows.Labels, n, v.Number("alpha"), seed)
	}, spec.Param{Name: "alpha", Default: "0.5", Range: spec.Above(0), Doc: "the smaller, the fewer agents hold a label"}),
}

// dataset is the rows of a problem on data.
type dataset struct {
	rows    problem.Rows // none until they are generated, if they are synthetic
	owner   []int        // nil unless the user gives it
	test    problem.Rows // on which accuracy is measured
	picture image.Point  // the size of a row as an image, or zero
	summary DataSummary
}

type inlineData struct {
	Features [][]float64 `json:"features"`
	Labels   []float64   `json:"labels"`
	Owner    []int       `json:"owner"`
}

// owners returns the number of agents that the user's owners imply, or 0.
func (d *dataset) owners() int {
	if len(d.owner) == 0 {
		return 0
	}
	return slices.Max(d.owner) + 1
}

// drop empties a key that the run does not use, with a warning if it was set.
func drop[T any](p *Plan, key string, field *T, isSet bool) {
	if isSet {
		*field = *new(T)
		p.unused(key)
	}
}

// readDataKeys parses the keys about data, and drops those that do not apply.
func (p *Plan) readDataKeys(r *reader, onData bool) {
	s := &p.scenario
	drop(p, "data", &s.Data, !onData && len(s.Data) > 0)
	drop(p, "holdout", &s.Holdout, !onData && s.Holdout > 0)
	if len(s.Data) == 0 || isInline(s.Data) {
		drop(p, "label", &s.Label, s.Label != "")
		drop(p, "ignore", &s.Ignore, len(s.Ignore) > 0)
		drop(p, "classes", &s.Classes, len(s.Classes) > 0)
	}
	if onData {
		p.data = new(dataset)
	}
	if isInline(s.Data) {
		r.err = cmp.Or(r.err, p.data.readInline(s.Data[0]))
	}
	p.partition = read(r, onData && p.data.owner == nil, "partition", &s.Partition, "iid", partitions)
}

func (d *dataset) readInline(text string) error {
	node, err := tree.Value(text)
	if err != nil {
		return about("data", err)
	}
	inline, err := tree.Decode[inlineData](node, "data")
	if err != nil {
		return err
	}
	if d.rows, err = problem.DenseRows(inline.Features, inline.Labels); err != nil {
		return about("data", err)
	}
	if d.owner = inline.Owner; d.owner != nil && (len(d.owner) != len(inline.Labels) || slices.Min(append(d.owner, 0)) < 0) {
		return fmt.Errorf("data: owner must give each of the %d rows an agent, counted from 0", len(inline.Labels))
	}
	if d.rows.Dim == 0 {
		return errors.New("data: there are no features: give a list of numbers for each label")
	}
	return nil
}

func (p *Plan) readData() error {
	s := p.scenario
	if len(s.Data) == 0 || isInline(s.Data) {
		return nil
	}
	table, err := p.options.Files.table(p.ctx, s.Data, datafile.Options{
		Label: s.Label, Ignore: s.Ignore, Classes: s.Classes, Regression: !p.problem.is.onData.loss.Classifies(),
	})
	if err != nil {
		return err
	}
	p.warn(table.Warnings...)
	p.data.rows, p.data.picture = table.Rows, image.Pt(table.ImageWidth, table.ImageHeight)
	p.data.summary = DataSummary{Dropped: table.Dropped, Excluded: table.Excluded, Skipped: table.Skipped, Classes: table.Classes}
	return nil
}

func buildEmpirical(p *Plan, v spec.Values) error {
	s, d, loss := p.setting, p.data, p.problem.is.onData.loss
	limit := v.Int("rows")
	if d.rows.Dim == 0 {
		v.Fill("rows", syntheticRows)
		v.Fill("dim", float64(s.Dim))
		d.rows, limit = problem.SyntheticRows(s.Agents*v.Int("rows"), s.Dim, loss, s.Seed), 0
	}
	d.summary.Rows, d.summary.Columns, d.test = len(d.rows.Labels), s.Dim, d.rows
	p.summary.Data = &d.summary
	if err := d.holdOut(p.scenario.Holdout, s.Seed); err != nil {
		return err
	}
	if d.owner == nil {
		var err error
		if d.owner, err = p.partition.is(p.partition.Values, d.rows, s.Agents, s.Seed); err != nil {
			return err
		}
	}
	sizes := d.thin(s.Agents, limit)
	if d.summary.Unused > 0 {
		p.warn(fmt.Sprintf("%d rows of the data are not used, because of the problem's rows=%d: leave that out to use them all", d.summary.Unused, limit))
	}

	if p.protocol.is.Needs.Oracle == protocols.Minimisers { // what suits Adult, within Theorem 4.1
		v.Fill("c", float64(min(1750, max(1, slices.Min(sizes)))))
		v.Fill("rho", 0.22)
	}
	v.Fill("c", p.problem.is.onData.c)
	v.Fill("rho", float64(s.Agents)/10)
	fitted, err := problem.NewEmpirical(d.rows, d.owner, s.Agents, problem.Model{Loss: loss, C: v.Number("c"), Rho: v.Number("rho"), L1: v.Number("l1")})
	if err == nil {
		s.Problem = fitted
	}
	return err
}

func (d *dataset) holdOut(share float64, seed uint64) error {
	if share == 0 {
		return nil
	}
	train, test, err := partition.Holdout(d.rows.Labels, share, seed)
	if err == nil {
		d.test, d.summary.Holdout = d.rows.Select(test), len(test)
		d.keep(train)
	}
	return err
}

// thin leaves each agent its first limit rows, or all if that is 0, and returns
// how many each has.
func (d *dataset) thin(agents, limit int) []int {
	sizes, kept := make([]int, agents), []int(nil)
	for r, i := range d.owner {
		if limit == 0 || sizes[i] < limit {
			sizes[i]++
			kept = append(kept, r)
		}
	}
	if d.summary.Unused = len(d.owner) - len(kept); d.summary.Unused > 0 {
		d.keep(kept)
	}
	return sizes
}

// keep narrows the training rows to the numbered ones, which ascend.
func (d *dataset) keep(numbers []int) {
	d.rows = d.rows.Select(numbers)
	if d.owner != nil {
		for k, r := range numbers {
			d.owner[k] = d.owner[r]
		}
		d.owner = d.owner[:len(numbers)]
	}
}
