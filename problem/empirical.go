package problem

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sotto/sotto/internal/kernel"
	"github.com/sotto/sotto/internal/linear"
)

// Empirical is the [Problem] of fitting a linear [Model] to rows that the agents
// hold between them. Its methods and its objectives' may all be called at once.
type Empirical struct {
	model              Model
	whole              fit
	agents             []fit
	longest, lipschitz float64
}

// NewEmpirical copies the rows, and gives row r to the agent owner[r].
func NewEmpirical(train Rows, owner []int, agents int, model Model) (*Empirical, error) {
	if err := train.check(); err != nil {
		return nil, err
	}
	if err := model.check(train.Labels); err != nil {
		return nil, err
	}
	order, first, err := groupByOwner(owner, len(train.Labels), agents)
	if err != nil {
		return nil, err
	}
	rows := train.Select(order)
	risk := linear.Risk{
		Matrix: linear.Matrix{Dim: rows.Dim, Start: rows.Start, Index: rows.Index, Value: rows.Value},
		Labels: rows.Labels, Weights: make([]float64, len(order)), Loss: linear.Loss(model.Loss),
	}
	risk.Accelerate()
	p := &Empirical{model: model, whole: fit{risk, model.Rho, model.L1}, agents: make([]fit, agents)}
	for i := range p.agents {
		f := fit{risk.Part(first[i], first[i+1]), model.Rho / float64(agents), model.L1 / float64(agents)}
		floats.AddConst(model.C/float64(len(f.risk.Weights)), f.risk.Weights)
		p.agents[i] = f
		p.includeNorms(&f)
	}
	if math.IsInf(p.lipschitz, 0) || math.IsInf(p.Value(0, make([]float64, rows.Dim)), 0) {
		return nil, errors.New("the data is so large that the objective overflows: scale it down")
	}
	return p, nil
}

// groupByOwner sorts the row numbers by owner, stably. Agent i's are
// order[first[i]:first[i+1]].
func groupByOwner(owner []int, rows, agents int) (order, first []int, err error) {
	if err := checkAgents(rows, agents); err != nil {
		return nil, nil, err
	}
	if len(owner) != rows {
		return nil, nil, fmt.Errorf("there are %d rows but %d owners: give one owner for each row", rows, len(owner))
	}
	first = make([]int, agents+1)
	for r, i := range owner {
		if i < 0 || i >= agents {
			return nil, nil, fmt.Errorf("row %d has the owner %d, but the agents are 0 to %d", r, i, agents-1)
		}
		first[i+1]++
	}
	for i := range agents {
		if first[i+1] == 0 {
			return nil, nil, fmt.Errorf("agent %d owns no row: every agent needs one", i)
		}
		first[i+1] += first[i]
	}
	order, next := make([]int, rows), slices.Clone(first)
	for r, i := range owner {
		order[next[i]] = r
		next[i]++
	}
	return order, first, nil
}

// includeNorms extends longest and lipschitz to an agent. The trace of a Hessian
// bounds its largest eigenvalue.
func (p *Empirical) includeNorms(f *fit) {
	rows, trace := f.rows(), 0.0
	for r, weight := range f.risk.Weights {
		_, value := rows.row(r)
		squares := kernel.Dot(value, value)
		p.longest = max(p.longest, math.Sqrt(squares))
		trace += weight * squares
	}
	if p.model.Loss == Logistic {
		trace /= 4
	}
	p.lipschitz = max(p.lipschitz, trace+f.rho)
}

// Agents implements [Problem].
func (p *Empirical) Agents() int { return len(p.agents) }

// Dim implements [Problem].
func (p *Empirical) Dim() int { return p.whole.risk.Dim }

// Objective implements [Problem].
func (p *Empirical) Objective(agent int) Objective { return &p.agents[agent] }

// Value implements [Problem].
func (p *Empirical) Value(round int, x []float64) float64 { return p.whole.Value(round, x) }

// Model returns the model being fitted.
func (p *Empirical) Model() Model { return p.model }

// Size returns B_i, the number of an agent's rows.
func (p *Empirical) Size(agent int) int { return len(p.agents[agent].risk.Labels) }

// Rows returns a copy of an agent's rows, in the order that they were given.
func (p *Empirical) Rows(agent int) Rows { return p.agents[agent].rows().Select(upTo(p.Size(agent))) }

// LongestRow returns the largest 2-norm of a row, which rounding may leave a
// few parts in 10¹⁶ above 1 for rows that were scaled to 1.
func (p *Empirical) LongestRow() float64 { return p.longest }

// Lipschitz bounds the Lipschitz constant of every agent's gradient, leaving out
// the 1-norm. A loss with a kink has no such constant: it gets the figure for
// least squares, as a scale for steps.
func (p *Empirical) Lipschitz() float64 { return p.lipschitz }

// MeanLoss returns the mean loss of x on an agent's rows, without C, Rho or L1.
func (p *Empirical) MeanLoss(agent int, x []float64) float64 {
	return p.agents[agent].risk.Value(x) / p.model.C
}

// fit is the objective risk + (rho/2)‖x‖² + l1·‖x‖₁.
type fit struct {
	risk    linear.Risk
	rho, l1 float64
}

// rows returns a view that must not be changed.
func (f *fit) rows() Rows {
	return Rows{Dim: f.risk.Dim, Start: f.risk.Start, Index: f.risk.Index, Value: f.risk.Matrix.Value, Labels: f.risk.Labels}
}

func (f *fit) Value(_ int, x []float64) float64 {
	return f.risk.Value(x) + f.rho/2*kernel.Dot(x, x) + f.l1*floats.Norm(x, 1)
}

func (f *fit) Gradient(_ int, x, g []float64) {
	f.risk.Gradient(x, g)
	kernel.Axpy(g, f.rho, x)
	if f.l1 == 0 {
		return
	}
	for k, v := range x {
		if v != 0 {
			g[k] += math.Copysign(f.l1, v)
		}
	}
}
