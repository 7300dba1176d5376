package problem_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"

	"github.com/sotto/sotto/problem"
)

func TestGradientsMatchFiniteDifferences(t *testing.T) {
	all := examples(t)
	for _, dim := range []int{1, 3, 5, 20} {
		all = append(all, example{name: "quadratic", Problem: problem.RandomQuadratic(3, dim, 1)})
	}
	rng := rand.New(rand.NewPCG(1, 2))
	for _, e := range all {
		x, g, sum := normal(rng, e.Dim(), 2), make([]float64, e.Dim()), 0.0
		for i := range e.Agents() {
			f := e.Objective(i)
			if allocations := testing.AllocsPerRun(2, func() { f.Gradient(0, x, g) }); allocations > 0 {
				t.Errorf("%s: a gradient allocates %v times", e.name, allocations)
			}
			want := fd.Gradient(nil, func(x []float64) float64 { return f.Value(0, x) }, x, &fd.Settings{Formula: fd.Central})
			if !floats.EqualApprox(g, want, 1e-7) {
				t.Errorf("%s, agent %d: got %v, want %v", e.name, i, g, want)
			}
			sum += f.Value(0, x)
		}
		if got := e.Value(0, x); math.Abs(got-sum) > 1e-13*math.Abs(sum) {
			t.Errorf("%s: F is %v, but the agents' values sum to %v", e.name, got, sum)
		}
	}
}

func TestEmpiricalByHand(t *testing.T) {
	rows := must(problem.DenseRows([][]float64{{1, 0}, {3, 4}, {0, 2}}, []float64{1, 1, -1}))
	x := []float64{1, 0} // agent 1 predicts 1 and 0, so its first row is at the kink
	for loss, want := range map[problem.Loss]struct {
		mean     float64
		gradient []float64
	}{
		problem.Logistic:      {(math.Log(1+1/math.E) + math.Ln2) / 2, []float64{3 - 2/(1+math.E), 2}},
		problem.LeastSquares:  {0.25, []float64{3, 4}},
		problem.LeastAbsolute: {0.5, []float64{3, 4}},
		problem.Hinge:         {0.5, []float64{3, 4}},
	} {
		p := must(problem.NewEmpirical(rows, []int{1, 0, 1}, 2, problem.Model{Loss: loss, C: 4, Rho: 2, L1: 4}))
		g := make([]float64, 2)
		p.Objective(1).Gradient(0, x, g)
		got := []float64{g[0], g[1], p.MeanLoss(1, x), p.Objective(1).Value(0, x), p.LongestRow(), float64(p.Size(1))}
		if want := []float64{want.gradient[0], want.gradient[1], want.mean, 4*want.mean + 0.5 + 2, 5, 2}; !floats.EqualApprox(got, want, 1e-15) {
			t.Errorf("%v: got %v, want %v", loss, got, want)
		}
		if own := p.Rows(1); !slices.Equal(own.Value, []float64{1, 2}) || !slices.Equal(own.Labels, []float64{1, -1}) {
			t.Errorf("%v: agent 1 owns %v", loss, own)
		}
	}
	if right, wrong := rows.Accuracy(x), rows.Accuracy([]float64{0, 0}); right != 1 || wrong != 1.0/3 {
		t.Errorf("the accuracies are %v and %v", right, wrong)
	}
}

func TestEmpiricalRefusesBadInput(t *testing.T) {
	type input struct {
		problem.Rows
		problem.Model
		owner  []int
		agents int
	}
	for want, spoil := range map[string]func(*input){
		"agent 1 owns no row":           func(in *input) { in.owner[1] = 0 },
		"row 1 has the owner 2":         func(in *input) { in.owner[1] = 2 },
		"2 rows but 1 owners":           func(in *input) { in.owner = in.owner[:1] },
		"more agents (3) than rows (2)": func(in *input) { in.agents = 3 },
		"row 1 has the label 0":         func(in *input) { in.Labels[1] = 0 },
		"row 1 has a label that is not": func(in *input) { in.Labels[1] = math.NaN() },
		"row 1 has a feature that":      func(in *input) { in.Value[2] = math.Inf(1) },
		"row 1: the columns":            func(in *input) { in.Index[3] = 2 },
		"row 0: the columns":            func(in *input) { in.Index[1] = 0 },
		"malformed":                     func(in *input) { in.Start[2] = 9 },
		"0 rows":                        func(in *input) { in.Rows = problem.Rows{} },
		"overflows":                     func(in *input) { in.Value[0] = 1e200 },
		"c is 0":                        func(in *input) { in.C = 0 },
		"rho is -1":                     func(in *input) { in.Rho = -1 },
		"l1 is NaN":                     func(in *input) { in.L1 = math.NaN() },
		"Loss(9) is not a loss":         func(in *input) { in.Loss = 9 },
	} {
		in := input{must(problem.DenseRows([][]float64{{1, 2}, {3, 4}}, []float64{1, -1})), problem.Model{C: 1}, []int{0, 1}, 2}
		spoil(&in)
		_, err := problem.NewEmpirical(in.Rows, in.owner, in.agents, in.Model)
		wantError(t, err, want)
	}
	_, err := problem.DenseRows([][]float64{{1, 2}, {3}}, []float64{1, 1})
	wantError(t, err, "row 1 has 1 features")
	_, err = problem.DenseRows([][]float64{{1, 2}}, nil)
	wantError(t, err, "0 labels")
}

func TestCaveatsWithoutRho(t *testing.T) {
	for name, c := range map[string]struct {
		features [][]float64
		set      problem.Set
		want     string
	}{
		"separable":        {[][]float64{{1, 0}, {-1, 0.5}, {0.2, 1}}, problem.Everywhere{}, "separable"},
		"partly separable": {[][]float64{{1, 0}, {1, 0}, {0, 1}}, problem.Everywhere{}, "separable"},
		"held by a ball":   {[][]float64{{1, 0}, {-1, 0.5}, {0.2, 1}}, problem.Ball{Radius: 2}, ""},
		"repeated column":  {[][]float64{{1, 1}, {1, 1}, {1, 1}}, problem.Everywhere{}, "unique"},
	} {
		p := empirical(t, must(problem.DenseRows(c.features, []float64{1, -1, 1})), 1, problem.Model{C: 1})
		got := must(p.Minimise(t.Context(), 0, c.set)).Caveats
		if len(got) != min(len(c.want), 1) || !strings.Contains(strings.Join(got, ""), c.want) {
			t.Errorf("%s: got %q", name, got)
		}
	}
}

// Empty columns take a problem past every Hessian, and must not move its optimum.
func TestWideProblemsAgreeWithNarrowOnes(t *testing.T) {
	for _, loss := range losses {
		model, set := problem.Model{Loss: loss, C: 5, Rho: 0.2, L1: 0.3}, problem.Box{Lo: -1, Hi: 1}
		rows := problem.SyntheticRows(60, 8, loss, 1)
		want := must(empirical(t, rows, 1, model).Minimise(t.Context(), 0, set))
		rows.Dim = 1501
		wide := empirical(t, rows, 1, model)
		got, local := must(wide.Minimise(t.Context(), 0, set)), make([]float64, rows.Dim)
		err := problem.NewProximal(wide.Objective(0), rows.Dim, set).Solve(0, 0, make([]float64, rows.Dim), local)
		if err != nil || len(got.Caveats) > 0 || !floats.EqualApprox(got.Point[:8], want.Point, 1e-7) || !floats.EqualApprox(local, got.Point, 1e-7) {
			t.Errorf("%v: got %v and %v (%v, %v), want %v", loss, got.Point[:8], local[:8], got.Caveats, err, want.Point)
		}
	}
}

func TestProximalAllocatesNothingOnceWarm(t *testing.T) {
	for _, e := range examples(t) {
		solver := problem.NewProximal(e.Objective(2), e.Dim(), problem.Ball{Radius: 1})
		x, linear := make([]float64, e.Dim()), make([]float64, e.Dim())
		allocations := testing.AllocsPerRun(20, func() {
			linear[0] += 0.1
			if err := solver.Solve(0, 1, linear, x); err != nil {
				t.Fatal(err)
			}
		})
		if allocations > 0 {
			t.Errorf("%s: %v allocations", e.name, allocations)
		}
	}
}

// drifting is ½(x − round)².
type drifting struct{}

func (drifting) Value(round int, x []float64) float64 { return math.Pow(x[0]-float64(round), 2) / 2 }
func (drifting) Gradient(round int, x, g []float64)   { g[0] = x[0] - float64(round) }

func TestProximalFollowsTheRound(t *testing.T) {
	solver, x := problem.NewProximal(drifting{}, 1, problem.Everywhere{}), []float64{0}
	for round := range 4 {
		if err := solver.Solve(round, 1, []float64{0}, x); err != nil || math.Abs(x[0]-float64(round)/2) > 1e-10 {
			t.Errorf("round %d: got %v, %v", round, x, err)
		}
	}
}

func TestProximalSaysWhenItFallsShort(t *testing.T) {
	rows := problem.SyntheticRows(30, 2, problem.LeastAbsolute, 1)
	kinked := empirical(t, rows, 1, problem.Model{Loss: problem.LeastAbsolute, C: 10}).Objective(0)
	for name, c := range map[string]struct {
		f            problem.Objective
		quad, linear float64
	}{
		"hidden kinks":        {foreign{kinked}, 0.1, 0},
		"unbounded":           {kinked, 0, 100},
		"unbounded quadratic": {must(problem.NewQuadratic([][][]float64{{{1, 1}, {1, 1}}}, [][]float64{{0, 0}})).Objective(0), 0, 1},
		"not finite":          {kinked, 1, math.NaN()},
	} {
		x := []float64{0, 0}
		err := problem.NewProximal(c.f, 2, problem.Everywhere{}).Solve(0, c.quad, []float64{c.linear, 0}, x)
		if !errors.Is(err, problem.ErrInexact) || floats.HasNaN(x) {
			t.Errorf("%s: got %v, %v", name, x, err)
		}
	}
}

func TestSyntheticRowsAreShortLearnableAndNoisy(t *testing.T) {
	rows := problem.SyntheticRows(4000, 10, problem.Logistic, 1)
	p := empirical(t, rows, 4, problem.Model{C: 10, Rho: 0.1})
	// About 8% of the labels are flipped, with a standard error of 0.4%.
	accuracy := rows.Accuracy(must(p.Minimise(t.Context(), 0, problem.Everywhere{})).Point)
	if p.LongestRow() > 1 || accuracy < 0.89 || accuracy > 0.95 {
		t.Errorf("the longest row is %v and the accuracy %v", p.LongestRow(), accuracy)
	}
}
