package problem

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/sotto/sotto/internal/random"
)

// ProgramAgent is one agent's part of a [Program], over v = (x, p): the public
// variables, then any number of its own private ones. Its cost is
//
//	Σ Weight·(v − Target)² + Linearᵀv + vᵀ·Matrix·v + G(v),
//
// and it requires Lo ≤ v ≤ Hi and (A·v, F(v)) ≤ B. Only Lo and Hi must be given.
type ProgramAgent struct {
	Weight []float64   `json:"weight,omitempty"`
	Target []float64   `json:"target,omitempty"`
	Linear []float64   `json:"linear,omitempty"`
	Matrix [][]float64 `json:"matrix,omitempty"` // positive semi-definite
	Lo     []float64   `json:"lo"`
	Hi     []float64   `json:"hi"`
	A      [][]float64 `json:"a,omitempty"`
	B      []float64   `json:"b,omitempty"` // a bound for each row of A, then for each F

	// G and F are any convex functions of v, smooth or not, whose values and
	// subgradients are finite on the box. They are called there, with round 0.
	G Objective   `json:"-"`
	F []Objective `json:"-"`
}

// Program is Problem A of Neely, "Distributed and Secure Computation of Convex
// Programs over a Network of Connected Processors": minimise Σ g_k(x, p_k)
// subject to each agent's f_k(x, p_k) ≤ b_k and box.
//
// Points and costs are always in the user's coordinates. Where the program
// breaks the paper's assumptions x ≥ 0, f ≥ 0 and b > 0, [Program.Shift],
// [Local.Constraints] and [Local.Bounds] supply the constants of its footnote 1.
type Program struct {
	dim      int
	agents   []*programAgent
	lo, hi   []float64 // the x that lie in every agent's box
	shift    []float64
	interior bool
}

// NewProgram returns the program in which the first dim variables of every
// agent are public. It refuses one that is not convex or not feasible.
func NewProgram(dim int, agents []ProgramAgent) (*Program, error) {
	if dim < 1 {
		return nil, fmt.Errorf("program: dim is %d: it counts the public variables, and must be at least 1", dim)
	}
	if len(agents) == 0 {
		return nil, errors.New("program: there are no agents: give at least one")
	}
	p := &Program{dim: dim}
	for k, spec := range agents {
		agent, err := newProgramAgent(dim, spec)
		if err != nil {
			return nil, fmt.Errorf("program: agent %d: %w", k, err)
		}
		p.agents = append(p.agents, agent)
	}
	if err := p.intersect(); err != nil {
		return nil, err
	}
	if err := p.checkFeasible(context.Background()); err != nil {
		return nil, err
	}
	return p, nil
}

// intersect finds the box of x that all agents accept, and the shift of x.
func (p *Program) intersect() error {
	for j := range p.dim {
		highest, lowest, shift := 0, 0, 0.0
		for k, a := range p.agents {
			if a.Lo[j] > p.agents[highest].Lo[j] {
				highest = k
			}
			if a.Hi[j] < p.agents[lowest].Hi[j] {
				lowest = k
			}
			shift = max(shift, -a.Lo[j])
		}
		lo, hi := p.agents[highest].Lo[j], p.agents[lowest].Hi[j]
		if lo > hi {
			return fmt.Errorf("program: infeasible: agent %d has lo[%d] = %g, but agent %d has hi[%d] = %g: the boxes must overlap in every public variable",
				highest, j, lo, lowest, j, hi)
		}
		p.lo, p.hi, p.shift = append(p.lo, lo), append(p.hi, hi), append(p.shift, shift)
	}
	return nil
}

// RandomProgram generates a program in which the agents share a supply over
// three periods. The public x is the supply per head in each period, and every
// agent pays for it. An agent's private p is what it consumes: it would like
// more than it gets, and may take no more than its own share of the supply.
func RandomProgram(agents int, seed uint64) (*Program, error) {
	const most = 30 // of x and of p
	prices := [...]float64{0.8, 1, 1.4}
	const periods = len(prices)
	specs := make([]ProgramAgent, max(agents, 0))
	for k := range specs {
		rng := random.New(seed, "program").At(k).Rand()
		a := ProgramAgent{
			Weight: append(prices[:periods:periods], make([]float64, periods)...),
			Target: make([]float64, 2*periods),
			Lo:     make([]float64, 2*periods),
			Hi:     slices.Repeat([]float64{most}, 2*periods),
			B:      make([]float64, periods),
		}
		share := 0.8 + 0.4*rng.Float64()
		for j := range periods {
			a.Weight[periods+j] = 0.8 + 0.4*rng.Float64()
			a.Target[periods+j] = 20 + 10*rng.Float64()
			row := make([]float64, 2*periods)
			row[j], row[periods+j] = -share, 1
			a.A = append(a.A, row)
		}
		specs[k] = a
	}
	return NewProgram(periods, specs)
}

// Agents returns the number of agents.
func (p *Program) Agents() int { return len(p.agents) }

// Dim returns the number of public variables.
func (p *Program) Dim() int { return p.dim }

// Shift returns the least s ≥ 0 that makes x + s non-negative in every agent's
// box. The queues Y and Z of equations (8) and (9) work on x + s.
func (p *Program) Shift() []float64 { return slices.Clone(p.shift) }

// StrictlyFeasible reports whether some point of the boxes has every f_k < b_k:
// the interior point assumption of section II-A, which Theorem 1 needs.
func (p *Program) StrictlyFeasible() bool { return p.interior }
