package problem

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"

	"github.com/sotto/sotto/internal/random"
)

// programNorm is ‖v‖ over the variables divided by their units, which has a kink at 0.
type programNorm struct{ units []float64 }

func (n programNorm) Value(_ int, v []float64) (sum float64) {
	for j, x := range v {
		sum += (x / n.units[j]) * (x / n.units[j])
	}
	return math.Sqrt(sum)
}

func (n programNorm) Gradient(_ int, v, g []float64) {
	length := max(n.Value(0, v), 1e-300)
	for j, x := range v {
		g[j] = x / n.units[j] / length / n.units[j]
	}
}

// programKinds returns an agent for each of the local solvers, over two public
// variables and one private one, which is measured in the given unit.
func programKinds(unit float64) []ProgramAgent {
	lo, hi, norm := []float64{-1, -2, -unit}, []float64{3, 2, 2 * unit}, programNorm{[]float64{1, 1, unit}}
	a := [][]float64{{1, -1, 0.5 / unit}}
	return []ProgramAgent{
		{Lo: lo, Hi: hi, A: a, B: []float64{0.2}, Weight: []float64{1, 2, 0}, Target: []float64{2, -1, 0}, Linear: []float64{0, 1, -0.3 / unit}},
		{
			Lo: lo, Hi: hi, A: a, B: []float64{0.5}, Linear: []float64{-1, 0.5, -2 / unit},
			Matrix: [][]float64{{1, 1.5, 0}, {0.5, 2, 1 / unit}, {0, 1 / unit, 1 / unit / unit}}, // singular and not symmetric
		},
		{Lo: lo, Hi: hi, A: a, B: []float64{1, 1.1}, Linear: []float64{0.1, 0, -3 / unit}, G: norm, F: []Objective{norm}},
	}
}

func mustProgram(t *testing.T, dim int, agents ...ProgramAgent) *Program {
	t.Helper()
	p, err := NewProgram(dim, agents)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func programOptimum(t *testing.T, p *Program) Optimum {
	t.Helper()
	best, err := p.Minimise(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return best
}

// programPrices draws the queues and the prices that a local step is given.
func programPrices(trial, constraints int) (u, price []float64) {
	rng := random.New(3, "prices").At(trial).Rand()
	for range constraints {
		u = append(u, rng.ExpFloat64())
	}
	return u, []float64{3 * rng.NormFloat64(), 3 * rng.NormFloat64()}
}

func TestLocalGradients(t *testing.T) {
	p := mustProgram(t, 2, programKinds(1)...)
	for k := range p.Agents() {
		l, v, got := p.Local(k), []float64{0.3, -0.7, 1.1}, []float64{9, 9, 9}
		l.CostGradient(v, got)
		if want := fd.Gradient(nil, l.Cost, v, &fd.Settings{Formula: fd.Central}); !floats.EqualApprox(got, want, 1e-8) {
			t.Errorf("agent %d: gradient %v, finite differences %v", k, got, want)
		}
	}
}

// No step within the box, long or short, may improve on a local minimiser.
func TestLocalMinimise(t *testing.T) {
	const weight = 2.5
	agents := programKinds(1)
	p, rng := mustProgram(t, 2, agents...), random.New(3, "steps").Rand()
	for k, a := range agents {
		l, v, f := p.Local(k), make([]float64, 3), make([]float64, len(a.B))
		for trial := range 60 {
			u, price := programPrices(trial, len(f))
			objective := func(v []float64) float64 {
				l.Constraints(v, f)
				return weight*l.Cost(v) + 2*floats.Dot(u, f) - 2*floats.Dot(price, v[:2])
			}
			l.Minimise(weight, u, price, v)
			for step := range 200 {
				w := make([]float64, 3)
				for j := range w {
					w[j] = min(max(v[j]+rng.NormFloat64()*math.Pow10(-step%6), a.Lo[j]), a.Hi[j])
				}
				if gain := objective(v) - objective(w); !(gain < 1e-11) {
					t.Fatalf("agent %d, trial %d: %v is better than %v by %g", k, trial, w, v, gain)
				}
			}
			if allocations := testing.AllocsPerRun(1, func() { clear(v); l.Minimise(weight, u, price, v) }); allocations > 0 {
				t.Fatalf("agent %d allocates", k)
			}
		}
	}
}

// Neely, section III: the unit of a private variable leaves no trace in x.
func TestPrivateUnitsLeaveNoTrace(t *testing.T) {
	var traces [][]float64
	for _, unit := range []float64{1, 2, 0x1p-21} {
		p := mustProgram(t, 2, programKinds(unit)...)
		trace := programOptimum(t, p).Point
		for k := range p.Agents() {
			l, v := p.Local(k), make([]float64, 3)
			for trial := range 60 {
				u, price := programPrices(trial, len(l.Bounds()))
				l.Minimise(2.5, u, price, v)
				l.Constraints(v, u)
				trace = slices.Concat(trace, v[:2], u, l.Bounds(), []float64{v[2] / unit})
			}
		}
		if traces = append(traces, trace); !slices.Equal(trace, traces[0]) {
			t.Errorf("a unit of %g changes the public numbers", unit)
		}
	}
}

func TestProgramShiftsOnlyWhatNeedsIt(t *testing.T) {
	p := mustProgram(t, 2,
		ProgramAgent{Lo: []float64{1, -1}, Hi: []float64{2, 2}, A: [][]float64{{3, 0}, {-1, 1}, {1, 1}}, B: []float64{5, 0, 0}},
		ProgramAgent{Lo: []float64{0, -4}, Hi: []float64{2, 2}, B: []float64{3}, F: []Objective{programNorm{[]float64{1, 1}}}},
	)
	if got := p.Shift(); !slices.Equal(got, []float64{0, 4}) {
		t.Errorf("x is shifted by %v", got)
	}
	l, f := p.Local(0), make([]float64, 3)
	l.Constraints([]float64{2, -1}, f)
	if b := l.Bounds(); !slices.Equal(b, []float64{5, 3, 1}) || !slices.Equal(f, []float64{6, 0, 2}) {
		t.Errorf("b is %v and f is %v", b, f)
	}
	if b := p.Local(1).Bounds(); b[0] != 3 {
		t.Errorf("a non-negative F has its bound moved to %v", b)
	}
	if got := []float64{l.Violation([]float64{2, -1}), l.Violation([]float64{1, -1})}; !slices.Equal(got, []float64{1, 0}) {
		t.Errorf("violations %v", got)
	}
	if _, err := p.Guarantee(t.Context()); p.StrictlyFeasible() || err == nil {
		t.Error("only the corner (1, −1) is feasible, but Theorem 1 is said to apply")
	}
}

// The generated program splits into one convex function of each x_j, in which
// p = min(target, share·x); bisection on its slope gives the optimum.
func TestRandomProgramOptimum(t *testing.T) {
	for _, agents := range []int{1, 7, 200} {
		p, err := RandomProgram(agents, 5)
		if err != nil {
			t.Fatal(err)
		}
		best := programOptimum(t, p)
		for j, got := range best.Point {
			lo, hi := 0.0, 30.0
			for range 60 {
				x, slope := (lo+hi)/2, 0.0
				for _, a := range p.agents {
					share := -a.A[j][j]
					slope += a.Weight[j]*x + a.Weight[3+j]*share*min(share*x-a.Target[3+j], 0)
				}
				if slope > 0 {
					hi = x
				} else {
					lo = x
				}
			}
			if math.Abs(got-lo) > 1e-10 || len(best.Caveats) > 0 || !p.StrictlyFeasible() {
				t.Errorf("%d agents: got %+v, want x[%d] = %v", agents, best, j, lo)
			}
		}
	}
}

func TestProgramOptimumByHand(t *testing.T) {
	ones, root := []float64{1, 1}, math.Sqrt(0.5)
	for name, c := range map[string]struct {
		agent ProgramAgent
		x     []float64
		cost  float64
	}{
		"no constraint":  {ProgramAgent{Weight: ones, Target: []float64{0.5, -3}}, []float64{0.5, -1}, 4},
		"linear program": {ProgramAgent{Linear: []float64{-1, -1}, A: [][]float64{{1, 2}, {2, 1}}, B: []float64{2, 2}}, []float64{2. / 3, 2. / 3}, -4. / 3},
		"equality":       {ProgramAgent{Weight: ones, A: [][]float64{{1, 3}, {-1, -3}}, B: []float64{1, -1}}, []float64{0.1, 0.3}, 0.1},
		"idle row":       {ProgramAgent{Weight: ones, A: [][]float64{{0, 0}, {1, 1}}, B: []float64{0, 0}}, []float64{0, 0}, 0},
		"disc":           {ProgramAgent{Linear: []float64{-1, -1}, F: []Objective{programNorm{ones}}, B: []float64{1}}, []float64{root, root}, -2 * root},
		"kink":           {ProgramAgent{Linear: []float64{0.3, -0.5}, G: programNorm{ones}}, []float64{0, 0}, 0},
	} {
		for _, hi := range []float64{2, 1e6} { // users write a large number for no bound
			c.agent.Lo, c.agent.Hi = []float64{-1, -1}, []float64{hi, hi}
			best := programOptimum(t, mustProgram(t, 2, c.agent))
			if !floats.EqualApprox(best.Point, c.x, 1e-8) || math.Abs(best.Objective-c.cost) > 1e-8 || len(best.Caveats) > 0 {
				t.Errorf("%s, up to %g: got %+v, want %v at %v", name, hi, best, c.cost, c.x)
			}
		}
	}
}

func TestProgramWarnsOfManyOptima(t *testing.T) {
	p := mustProgram(t, 2, ProgramAgent{Lo: []float64{0, 0}, Hi: []float64{1, 1}, Linear: []float64{-1, -1}, A: [][]float64{{1, 1}}, B: []float64{1}})
	if best := programOptimum(t, p); len(best.Caveats) != 1 || !strings.Contains(best.Caveats[0], "unique") || math.Abs(best.Objective+1) > 1e-12 {
		t.Errorf("got %+v", best)
	}
}

func TestGuaranteeByHand(t *testing.T) {
	p := mustProgram(t, 1,
		ProgramAgent{Lo: []float64{-1}, Hi: []float64{2}, Weight: []float64{1}, A: [][]float64{{-2}}, B: []float64{0}},
		ProgramAgent{Lo: []float64{0, 0}, Hi: []float64{3, 1}, Linear: []float64{0, -5}, A: [][]float64{{1, 1}}, B: []float64{1.5}},
	)
	g, err := p.Guarantee(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	// Shifted, x is at most 4, and agent 0 has b = 4 and f ≤ 6. At x = ½, both rows have room 1.
	const c, drift = 2 * (2*25 + 2*16 + 16 + 36), 268 + 10*2*9
	got := []float64{g.C, g.GMax, g.EpsilonMax, g.Gap(10), g.Violation(10, 100), g.Disagreement(10, 100)}
	want := []float64{c, 4 + 5, 1, c / 10.0, (drift/2 + 1) / 100.0, 0.2 + drift*math.Sqrt(101)/200}
	if !floats.EqualApprox(got, want, 1e-10) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestProgramBadInput(t *testing.T) {
	for want, spoil := range map[string]func(*ProgramAgent){
		"agent 1: lo and hi are required":     func(a *ProgramAgent) { a.Hi = nil },
		"agent 1: lo has 1 entries, but dim":  func(a *ProgramAgent) { a.Lo = []float64{0} },
		"agent 1: hi has 3 entries":           func(a *ProgramAgent) { a.Hi = []float64{1, 1, 1} },
		"agent 1: hi[1] is +Inf":              func(a *ProgramAgent) { a.Hi[1] = math.Inf(1) },
		"agent 1: lo[0] = 2 is above hi[0]":   func(a *ProgramAgent) { a.Lo[0] = 2 },
		"agent 1: weight[1] is -1":            func(a *ProgramAgent) { a.Weight = []float64{1, -1} },
		"agent 1: target has no effect":       func(a *ProgramAgent) { a.Target = []float64{1, 1} },
		"agent 1: linear[0] is NaN":           func(a *ProgramAgent) { a.Linear = []float64{math.NaN(), 0} },
		"agent 1: matrix has 1 rows":          func(a *ProgramAgent) { a.Matrix = [][]float64{{1, 0}} },
		"agent 1: matrix[1] has 1 entries":    func(a *ProgramAgent) { a.Matrix = [][]float64{{1, 0}, {1}} },
		"agent 1: matrix is not positive":     func(a *ProgramAgent) { a.Matrix = [][]float64{{1, 3}, {0, 1}} },
		"agent 1: a[0] has 1 entries":         func(a *ProgramAgent) { a.A, a.B = [][]float64{{1}}, []float64{1} },
		"agent 1: b has 1 entries, but there": func(a *ProgramAgent) { a.B = []float64{1} },
		"agent 1: constraint F[0] is nil":     func(a *ProgramAgent) { a.F, a.B = []Objective{nil}, []float64{1} },
		"agent 1: the value or gradient of G": func(a *ProgramAgent) { a.G = programNorm{[]float64{0, 0}} },
		"infeasible: agent 1 has lo[0] = 2":   func(a *ProgramAgent) { a.Lo[0], a.Hi[0] = 2, 3 },
		"infeasible: agent 1: a[0] is at":     func(a *ProgramAgent) { a.A, a.B = [][]float64{{1, 1}}, []float64{-1} },
		"a[0] cannot stay within b[0]":        func(a *ProgramAgent) { a.A, a.B = [][]float64{{1, 1}}, []float64{0.999999} },
		"[0] cannot stay within b[0]": func(a *ProgramAgent) {
			a.F, a.B = []Objective{programNorm{[]float64{1, 1}}}, []float64{0.707}
		},
	} {
		agent := ProgramAgent{Lo: []float64{0, 0}, Hi: []float64{1, 1}}
		other := ProgramAgent{Lo: []float64{0, 0}, Hi: []float64{1, 1}, A: [][]float64{{-1, -1}}, B: []float64{-1}}
		spoil(&agent)
		if _, err := NewProgram(2, []ProgramAgent{other, agent}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if _, err := NewProgram(0, programKinds(1)); err == nil {
		t.Error("a program needs no public variable")
	}
	if _, err := RandomProgram(-1, 1); err == nil {
		t.Error("a program needs no agent")
	}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := mustProgram(t, 2, programKinds(1)...).Minimise(cancelled); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: got %v", err)
	}
}
