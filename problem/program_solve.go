package problem

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sotto/sotto/internal/convex"
	"github.com/sotto/sotto/internal/random"
)

// Minimise solves the program centrally, in time linear in the number of
// agents. The point of the optimum is the public x.
func (p *Program) Minimise(ctx context.Context) (Optimum, error) {
	blocks := p.blocks()
	solution, err := convex.Solve(ctx, p.dim, blocks)
	if err != nil {
		return Optimum{}, fmt.Errorf("program: %w", err)
	}
	optimum := Optimum{Point: slices.Clone(solution.Points[0][:p.dim])}
	for k, a := range p.agents {
		optimum.Objective += a.cost(solution.Points[k])
	}
	if worst := p.tightest(solution.Points); worst.slack < -1 {
		optimum.Caveats = append(optimum.Caveats, fmt.Sprintf("The central solver's optimum breaks %s of agent %d, so distance and objective_gap may be wrong.",
			p.agents[worst.agent].constraintName(worst.index), worst.agent))
	} else if !(solution.Gap <= 1e-6*max(1, math.Abs(optimum.Objective))) {
		optimum.Caveats = append(optimum.Caveats, fmt.Sprintf("The central solver proved the optimal cost only to within %.2g.", solution.Gap))
	}
	if loose, err := p.loose(ctx, blocks, solution.Points); err != nil {
		return Optimum{}, fmt.Errorf("program: %w", err)
	} else if loose {
		optimum.Caveats = append(optimum.Caveats, "The optimal x is not unique, or nearly so, and distance is measured to one of many: read objective_gap and violation.")
	}
	return optimum, nil
}

// box returns an agent's box, with x confined to what all agents accept.
func (p *Program) box(a *programAgent) (lo, hi []float64) {
	return slices.Concat(p.lo, a.Lo[p.dim:]), slices.Concat(p.hi, a.Hi[p.dim:])
}

func (p *Program) blocks() []convex.Block {
	blocks := make([]convex.Block, len(p.agents))
	for k, a := range p.agents {
		b := convex.Block{A: a.A, B: a.B}
		b.Lo, b.Hi = p.box(a)
		b.Hessian, b.Linear = a.expanded()
		if a.G != nil {
			b.G = withGradient(a.G)
		}
		for _, f := range a.F {
			b.F = append(b.F, withGradient(f))
		}
		blocks[k] = b
	}
	return blocks
}

// loose reports whether a slight tilt of the cost, one way and then the other,
// moves the optimal x far. It changes the blocks. Programs with Go functions
// are too costly to probe.
func (p *Program) loose(ctx context.Context, blocks []convex.Block, points [][]float64) (bool, error) {
	steepest, weighted := 0.0, make([]bool, p.dim)
	for k, a := range p.agents {
		if a.G != nil || len(a.F) > 0 {
			return false, nil
		}
		for j := range weighted {
			weighted[j] = weighted[j] || a.Weight[j] > 0
		}
		for j, slope := range blocks[k].Linear {
			steepest = max(steepest, math.Abs(slope*points[k][j]))
		}
	}
	if !slices.Contains(weighted, false) {
		return false, nil // strictly convex in x
	}
	if steepest < 1e-12 {
		steepest = 1
	}
	var ends [2][]float64
	for side, tilt := range []float64{1e-7, -2e-7} {
		for j := range p.dim {
			if width := p.hi[j] - p.lo[j]; width > 0 {
				blocks[0].Linear[j] += tilt * steepest * (1 + random.New(0, "tilt").At(j).Uniform()) / width
			}
		}
		solution, err := convex.Solve(ctx, p.dim, blocks)
		if err != nil {
			return false, err
		}
		ends[side] = solution.Points[0]
	}
	for j := range p.dim {
		if math.Abs(ends[0][j]-ends[1][j]) > 1e-3*(p.hi[j]-p.lo[j]) {
			return true, nil
		}
	}
	return false, nil
}

// programSlack is the room that a constraint has left, in units of the error
// that the central solver may make: above 1 it holds strictly, below −1 it is broken.
type programSlack struct {
	agent, index int
	slack        float64
}

// tightest finds the constraint with the least room at the agents' points.
func (p *Program) tightest(points [][]float64) programSlack {
	worst := programSlack{slack: math.Inf(1)}
	for k, a := range p.agents {
		v := points[k]
		for i, bound := range a.B {
			noise := 1e-9*math.Abs(bound) + 1e-300
			for j, slope := range a.constraintSlope(i, v) {
				noise += math.Abs(slope) * (1e-9*math.Abs(v[j]) + 1e-12*(a.Hi[j]-a.Lo[j]))
			}
			if i >= len(a.A) { // the slope of an F vanishes where it only touches its bound
				noise += 1e-11 * a.constraintScale(i)
			}
			if slack := (bound - a.constraint(i, v)) / noise; slack < worst.slack {
				worst = programSlack{k, i, slack}
			}
		}
	}
	return worst
}

// checkFeasible looks for the point that leaves the constraints most room,
// each measured against its own variation over the box.
func (p *Program) checkFeasible(ctx context.Context) error {
	for k, a := range p.agents {
		for i, bound := range a.B {
			if a.floors[i]-bound > 1e-9*max(math.Abs(bound), a.constraintScale(i)) {
				return fmt.Errorf("program: infeasible: agent %d: %s is at least %g within the box, but b[%d] is %g: raise b or widen the box",
					k, a.constraintName(i), a.floors[i], i, bound)
			}
		}
	}
	points, err := p.deepest(ctx, (*programAgent).constraintScale)
	if err != nil {
		return fmt.Errorf("program: %w", err)
	}
	worst := p.tightest(points)
	if worst.slack < -1 {
		return fmt.Errorf("program: infeasible: agent %d: %s cannot stay within b[%d] while the other constraints and the boxes hold: loosen one of them",
			worst.agent, p.agents[worst.agent].constraintName(worst.index), worst.index)
	}
	p.interior = worst.slack > 1
	return nil
}

// constraintScale returns a positive measure of how much constraint i varies over the box.
func (a *programAgent) constraintScale(i int) float64 {
	centre := convex.Centre(a.Lo, a.Hi)
	least, greatest := convex.Extremes(a.constraintSlope(i, centre), a.Lo, a.Hi)
	if greatest > least {
		return greatest - least
	}
	if room := math.Abs(a.B[i] - a.floors[i]); room > 0 {
		return room
	}
	return 1
}

// deepest returns the agents' points at the largest ε for which every
// constraint has f + ε·scale ≤ b. To the solver, ε is a first public variable.
func (p *Program) deepest(ctx context.Context, scale func(*programAgent, int) float64) ([][]float64, error) {
	blocks, points := make([]convex.Block, len(p.agents)), make([][]float64, len(p.agents))
	least, greatest := math.Inf(1), math.Inf(1) // ε lies between them
	for k, a := range p.agents {
		lo, hi := p.box(a)
		points[k] = convex.Centre(lo, hi)
		n := len(lo) + 1
		b := convex.Block{
			Lo: slices.Insert(lo, 0, 0), Hi: slices.Insert(hi, 0, 0),
			Hessian: make([]float64, n*n), Linear: make([]float64, n), B: a.B,
		}
		b.Linear[0] = -1
		for i, bound := range a.B {
			unit := scale(a, i)
			least = min(least, (bound-a.constraint(i, points[k]))/unit)
			greatest = min(greatest, (bound-a.floors[i])/unit)
			if i < len(a.A) {
				b.A = append(b.A, slices.Concat([]float64{unit}, a.A[i]))
				continue
			}
			f := withGradient(a.F[i-len(a.A)])
			b.F = append(b.F, func(v, g []float64) float64 {
				g[0] = unit
				return unit*v[0] + f(v[1:], g[1:])
			})
		}
		blocks[k] = b
	}
	if least >= greatest {
		return points, nil // the centres cannot be bettered
	}
	for _, b := range blocks {
		b.Lo[0], b.Hi[0] = 2*least-greatest, 2*greatest-least
	}
	solution, err := convex.Solve(ctx, p.dim+1, blocks)
	for k, v := range solution.Points {
		points[k] = v[1:]
	}
	return points, err
}
