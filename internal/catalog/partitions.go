package catalog

import (
	"github.com/sotto/sotto/internal/partition"
	"github.com/sotto/sotto/problem"
	"github.com/sotto/sotto/spec"
)

// ByColumn is the kind of partition that a column of the data gives. It has no [Dealer].
const ByColumn = "column"

// Dealer returns each row's owner.
type Dealer func(v spec.Values, rows problem.Rows, n int, seed uint64) ([]int, error)

// Partitions lists the ways to deal rows to agents.
var Partitions = []Choice[Dealer]{
	kind[Dealer]("iid", "at random, in equal shares", func(_ spec.Values, rows problem.Rows, n int, seed uint64) ([]int, error) {
		return partition.IID(rows.Labels, n, seed)
	}),
	kind[Dealer]("blocks", "in order: row r of R goes to agent ⌊r·n/R⌋", func(_ spec.Values, rows problem.Rows, n int, _ uint64) ([]int, error) {
		return partition.Blocks(rows.Labels, n)
	}),
	kind[Dealer]("uneven", "at random; the last agent gets ten times as many as the first", func(_ spec.Values, rows problem.Rows, n int, seed uint64) ([]int, error) {
		return partition.Uneven(rows.Labels, n, seed)
	}),
	kind[Dealer]("dirichlet", "each label in shares of its own", func(v spec.Values, rows problem.Rows, n int, seed uint64) ([]int, error) {
		return partition.Dirichlet(rows.Labels, n, v.Number("alpha"), seed)
	}, spec.Param{Name: "alpha", Default: "0.5", Range: spec.Above(0), Doc: "the smaller, the fewer agents hold a label"}),
	kind[Dealer]("shards", "the rows sorted by label, cut into pieces, and those dealt at random", func(v spec.Values, rows problem.Rows, n int, seed uint64) ([]int, error) {
		return partition.Shards(rows.Labels, n, v.Int("count"), seed)
	}, spec.Param{Name: "count", Type: spec.Integer, Default: "2", Range: spec.AtLeast(1), Doc: "pieces for each agent"}),
	kind[Dealer](ByColumn, "an agent for each value of a column, which sets n and is no feature; a value goes to the graph's node of its name, or else in sorted order", nil,
		spec.Param{Name: "name", Type: spec.Text, Doc: "the column: a name, or a number from 1"}),
}
