package problem

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/sotto/sotto/internal/kernel"
	"github.com/sotto/sotto/internal/random"
	"github.com/sotto/sotto/internal/solve"
)

// Quadratic is the [Problem] with f_i(x) = xᵀQ_i x + d_iᵀx.
type Quadratic struct {
	dim    int
	terms  []float64 // for each agent d_i, then the rows of Q_i + Q_iᵀ
	rows   []int32   // 0 … dim−1
	agents []quadraticAgent
	sum    solve.Quadratic
	watcher
}

// NewQuadratic returns the problem with the given Q_i and d_i, which it copies.
// Q_i need not be symmetric, but Q_i + Q_iᵀ must be positive semi-definite.
func NewQuadratic(q [][][]float64, d [][]float64) (*Quadratic, error) {
	if len(q) != len(d) {
		return nil, fmt.Errorf("q has %d matrices but d has %d vectors: give one of each for every agent", len(q), len(d))
	}
	if len(d) == 0 || len(d[0]) == 0 {
		return nil, errors.New("q and d are empty: give a matrix and a vector for every agent")
	}
	dim := len(d[0])
	for i := range q {
		if err := checkTerms(q[i], d[i], dim); err != nil {
			return nil, fmt.Errorf("agent %d: %w", i, err)
		}
	}
	p, scratch := emptyQuadratic(len(q), dim), make([]float64, dim*dim)
	for i := range q {
		f := p.agents[i].function()
		copy(f.B, d[i])
		for k := range f.H {
			f.H[k] = q[i][k/dim][k%dim] + q[i][k%dim][k/dim]
		}
		if !semiDefinite(f.H, scratch, dim) {
			return nil, fmt.Errorf("agent %d: the objective is not convex: q + qᵀ must be positive semi-definite", i)
		}
	}
	p.addUp()
	if !allFinite(p.sum.H) || !allFinite(p.sum.B) {
		return nil, errors.New("the sum of the agents' q or d overflows: scale them down")
	}
	return p, nil
}

func checkTerms(q [][]float64, d []float64, dim int) error {
	if len(d) != dim {
		return fmt.Errorf("d has %d entries, but agent 0's has %d", len(d), dim)
	}
	if !allFinite(d) {
		return errors.New("d holds a number that is not finite")
	}
	if len(q) != dim {
		return fmt.Errorf("q has %d rows, but must be %d × %[2]d to match d", len(q), dim)
	}
	for r, row := range q {
		if len(row) != dim {
			return fmt.Errorf("row %d of q has %d entries, but q must be %d × %[3]d to match d", r, len(row), dim)
		}
		if !allFinite(row) {
			return fmt.Errorf("row %d of q holds a number that is not finite", r)
		}
	}
	return nil
}

func allFinite(x []float64) bool {
	return !slices.ContainsFunc(x, func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) })
}

// semiDefinite reports whether no eigenvalue of h is below 0 by more than rounding.
func semiDefinite(h, scratch []float64, dim int) bool {
	largest := floats.Norm(h, math.Inf(1))
	for k, v := range h {
		scratch[k] = v / largest
	}
	for k := range dim {
		scratch[k*dim+k] += 1e-10
	}
	return largest == 0 || solve.Definite(scratch, dim)
}

// RandomQuadratic draws Q_i = BBᵀ/(2·dim) + I/2 with B standard normal, and d_i
// normal with mean 1 and deviation 3. An agent's objective does not depend on
// how many others there are. Both sizes must be positive.
func RandomQuadratic(agents, dim int, seed uint64) *Quadratic {
	p, key := emptyQuadratic(agents, dim), random.New(seed, "quadratic")
	workers := min(runtime.GOMAXPROCS(0), agents)
	var group sync.WaitGroup
	for w := range workers {
		group.Go(func() {
			// The padding keeps the workers' generators on different cache lines.
			var source struct {
				rand.PCG
				_ [112]byte
			}
			rng, b := rand.New(&source.PCG), make([]float64, dim*dim)
			for i := w * agents / workers; i < (w+1)*agents/workers; i++ {
				source.Seed(uint64(key.At(i).At(0)), uint64(key.At(i).At(1)))
				drawQuadratic(p.agents[i].function(), b, rng)
			}
		})
	}
	group.Wait()
	p.addUp()
	return p
}

func drawQuadratic(f solve.Quadratic, b []float64, rng *rand.Rand) {
	dim := len(f.B)
	for k := range b {
		b[k] = rng.NormFloat64()
	}
	for r := range dim {
		f.B[r] = 1 + 3*rng.NormFloat64()
		for c := range r + 1 {
			v := kernel.Dot(b[r*dim:][:dim], b[c*dim:]) / float64(dim)
			f.H[r*dim+c], f.H[c*dim+r] = v, v
		}
		f.H[r*dim+r]++
	}
}

func emptyQuadratic(agents, dim int) *Quadratic {
	p := &Quadratic{
		dim:    dim,
		terms:  make([]float64, agents*dim*(dim+1)),
		rows:   make([]int32, dim),
		agents: make([]quadraticAgent, agents),
		sum:    solve.Quadratic{H: make([]float64, dim*dim), B: make([]float64, dim)},
	}
	for k := range p.rows {
		p.rows[k] = int32(k)
	}
	for i := range p.agents {
		p.agents[i] = quadraticAgent{p, p.terms[i*dim*(dim+1):][:dim*(dim+1)]}
	}
	return p
}

func (p *Quadratic) addUp() {
	for i := range p.agents {
		f := p.agents[i].function()
		kernel.Axpy(p.sum.H, 1, f.H)
		kernel.Axpy(p.sum.B, 1, f.B)
	}
}

// Agents implements [Problem].
func (p *Quadratic) Agents() int { return len(p.agents) }

// Dim implements [Problem].
func (p *Quadratic) Dim() int { return p.dim }

// Objective implements [Problem].
func (p *Quadratic) Objective(agent int) Objective {
	p.tell()
	return &p.agents[agent]
}

// Value implements [Problem], in a time that does not grow with the agents.
func (p *Quadratic) Value(_ int, x []float64) float64 {
	p.tell()
	return p.sum.Value(x)
}

// Minimise implements [Problem]. It is exact up to rounding without a
// constraint and over a [Box] or a [Ball], and iterates over any other set.
func (p *Quadratic) Minimise(ctx context.Context, _ int, set Set) (Optimum, error) {
	p.tell()
	region, err := solverSet(set, p.dim)
	if err != nil {
		return Optimum{}, err
	}
	solution, err := p.sum.Minimise(ctx, region)
	if errors.Is(err, solve.ErrUnbounded) {
		err = fmt.Errorf("the summed objective has no minimum: %w; make the sum of q positive definite, or add a bounded constraint", err)
	}
	if err != nil {
		return Optimum{}, err
	}
	best := Optimum{Point: solution.Point, Objective: p.sum.Value(solution.Point)}
	if solution.Flat {
		best.Caveats = append(best.Caveats, caveatNotUnique)
	}
	if solution.Short {
		best.Caveats = append(best.Caveats, caveatShort)
	}
	return best, nil
}

// quadraticAgent is one agent's part of the slab of terms.
type quadraticAgent struct {
	problem *Quadratic
	terms   []float64
}

func (a *quadraticAgent) function() solve.Quadratic {
	dim := a.problem.dim
	return solve.Quadratic{B: a.terms[:dim], H: a.terms[dim:]}
}

func (a *quadraticAgent) Value(_ int, x []float64) float64 { return a.function().Value(x) }

// Gradient is d + Σ_k x_k·(row k of Q + Qᵀ), since that matrix is symmetric.
func (a *quadraticAgent) Gradient(_ int, x, g []float64) {
	if len(a.terms) == 5*6 {
		kernel.Affine5((*[5]float64)(g), (*[30]float64)(a.terms), (*[5]float64)(x))
		return
	}
	p := a.problem
	kernel.Mix(g[:p.dim], a.terms, 1, a.terms[p.dim:], p.rows, x)
}
