package catalog

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/sotto/sotto/problem"
	"github.com/sotto/sotto/protocols"
	"github.com/sotto/sotto/spec"
)

// Fit is a model that is fitted to rows.
type Fit struct {
	Loss problem.Loss // of a linear model
	// Net says that the model is a [problem.Net], whose labels are class numbers.
	Net bool
	c   float64 // at which the default steps suit rows of norm 1
}

const syntheticRows = 20

var rowsParam = spec.Param{Name: "rows", Type: spec.Integer, Range: spec.AtLeast(1), Doc: fmt.Sprintf("per agent: how many to generate (%d if absent), or the most to use of the data", syntheticRows)}

// GeneratedRows returns how many rows each agent gets in a scenario that gives no data.
func GeneratedRows(v spec.Values) float64 { return cmp.Or(v.Number("rows"), syntheticRows) }

func syntheticNumbers(v spec.Values, n, columns float64) float64 {
	return 5 * n * GeneratedRows(v) * (columns + 1.5)
}

func model(loss problem.Loss, c float64, formula string) Choice[Family] {
	return kind(loss.String(), "on data, with z = aᵀx: "+formula, Family{
		Dim: 5, Fit: &Fit{Loss: loss, c: c},
		Numbers: syntheticNumbers,
	},
		spec.Param{Name: "c", Range: spec.Above(0), Doc: fmt.Sprintf("weight of an agent's mean loss; if absent %g, or under ADMM the least of 1750 and the agents' rows", c)},
		spec.Param{Name: "rho", Range: spec.AtLeast(0), Doc: "weight of ½‖x‖² in the sum; if absent n/10, or 0.22 under ADMM"},
		spec.Param{Name: "l1", Default: "0", Range: spec.AtLeast(0), Doc: "weight of ‖x‖₁ in the sum"},
		spec.Param{Name: "intercept", Type: spec.Bool, Doc: "add a last column of ones, after the scaling; false if absent"},
		rowsParam,
		dimParam(MaxDim, "of synthetic rows; that of init if absent, else 5"))
}

// Synthetic returns rows for a scenario that gives no data. Dim counts any intercept, which they lack.
func (f *Fit) Synthetic(v spec.Values, n, dim int, seed uint64) problem.Rows {
	v.Fill("rows", syntheticRows)
	v.Fill("dim", float64(dim))
	if v.Bool("intercept") {
		dim--
	}
	return problem.SyntheticRows(n*v.Int("rows"), dim, f.Loss, seed)
}

// Model returns the model for agents with so many rows each. Its defaults
// depend on what the protocol asks of an objective.
func (f *Fit) Model(v spec.Values, sizes []int, oracle protocols.Oracle) problem.Model {
	if oracle == protocols.Minimisers { // the values of Zhang et al. for Adult, within their Theorem 4.1
		v.Fill("c", float64(min(1750, max(1, slices.Min(sizes)))))
		v.Fill("rho", 0.22)
	}
	v.Fill("c", f.c)
	v.Fill("rho", float64(len(sizes))/10)
	return problem.Model{Loss: f.Loss, C: v.Number("c"), Rho: v.Number("rho"), L1: v.Number("l1")}
}
