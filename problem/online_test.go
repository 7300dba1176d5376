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

func onlineProblems(t *testing.T) map[string]Online {
	t.Helper()
	must := func(p Online, err error) Online {
		if err != nil {
			t.Fatal(err)
		}
		return p
	}
	return map[string]Online{
		"tracking":          must(NewTracking(8, Tracking{Rate: new(20.0)}, 1)),
		"blind tracking":    must(NewTracking(3, Tracking{Frequency: []float64{2, 3, 1}}, 2)),
		"signal":            must(NewSparseSignal(4, SparseSignal{}, 1)),
		"long signal":       must(NewSparseSignal(1, SparseSignal{Dim: new(5), Rho: new(0.3), Rate: new(9.0)}, 2)),
		"classifier":        must(NewMovingClassifier(2, MovingClassifier{}, 1)),
		"faster classifier": must(NewMovingClassifier(1, MovingClassifier{Rate: new(3 / math.Pi), Radius: new(2.0)}, 2)),
	}
}

// onlineHalfSpace is Σ x ≥ 1: a set whose shape no solver knows.
type onlineHalfSpace struct{}

func (onlineHalfSpace) Project(x []float64) {
	floats.AddConst(max(1-floats.Sum(x), 0)/float64(len(x)), x)
}

var onlineSets = map[string]Set{
	"none": Everywhere{}, "box": Box{Lo: -0.25, Hi: 0.5}, "far box": Box{Lo: 0.5, Hi: math.Inf(1)},
	"ball": Ball{Radius: 0.4}, "half-space": onlineHalfSpace{},
}

// onlineGuess is an arbitrary estimate for a round.
func onlineGuess(dim, round int) []float64 {
	x := make([]float64, dim)
	for k := range x {
		x[k] = 2*random.New(7, "guess").At(round).At(k).Uniform() - 1
	}
	return x
}

// onlineTotal sums the agents' own objectives over the rounds from first to before last.
func onlineTotal(p Problem, first, last int, x []float64) (value float64, gradient []float64) {
	gradient, g := make([]float64, len(x)), make([]float64, len(x))
	for round := first; round < last; round++ {
		for i := range p.Agents() {
			value += p.Objective(i).Value(round, x)
			p.Objective(i).Gradient(round, x, g)
			floats.Add(gradient, g)
		}
	}
	return value, gradient
}

// onlineLeast minimises onlineTotal over the set by the ellipsoid method, which
// shares nothing with the solvers under test.
func onlineLeast(p Problem, first, last int, set Set) float64 {
	n, best := p.Dim(), math.Inf(1)
	x, axes, size := make([]float64, n), make([][]float64, n), float64(n)
	for k := range axes {
		axes[k] = make([]float64, n)
		axes[k][k] = 20
	}
	for range 56 * n * n {
		g := slices.Clone(x)
		set.Project(g)
		if floats.SubTo(g, x, g); floats.Norm(g, 2) < 1e-10 {
			var value float64
			value, g = onlineTotal(p, first, last, x)
			best = min(best, value)
		}
		u := make([]float64, n)
		for k, row := range axes {
			floats.AddScaled(u, g[k], row)
		}
		if floats.Norm(u, 2) == 0 {
			break
		}
		floats.Scale(1/floats.Norm(u, 2), u)
		for k, row := range axes {
			reach, across := floats.Dot(row, u), size/math.Sqrt(size*size-1)
			x[k] -= reach / (size + 1)
			floats.Scale(across, row)
			floats.AddScaled(row, (size/(size+1)-across)*reach, u)
		}
	}
	return best
}

func onlineNear(got, want, tolerance float64) bool {
	return math.Abs(got-want) <= tolerance*max(1, math.Abs(want))
}

func TestOnlineGradientsAndSums(t *testing.T) {
	for name, p := range onlineProblems(t) {
		for _, round := range []int{0, 77, 1 << 30} {
			for _, scale := range []float64{1, 1000} { // the larger overflows a naive logistic loss
				x := onlineGuess(p.Dim(), round)
				floats.Scale(scale, x)
				value, gradient := onlineTotal(p, round, round+1, x)
				if got := p.Value(round, x); !onlineNear(got, value, 1e-12) {
					t.Errorf("%s: F is %g, but the agents' values sum to %g", name, got, value)
				}
				f := func(x []float64) float64 { return p.Value(round, x) }
				want := fd.Gradient(nil, f, x, &fd.Settings{Formula: fd.Central, Step: 1e-6 * scale})
				if !floats.EqualApprox(gradient, want, 1e-6) {
					t.Errorf("%s, round %d: gradient %v, finite differences %v", name, round, gradient, want)
				}
			}
		}
	}
}

func TestOnlineMinimise(t *testing.T) {
	for name, p := range onlineProblems(t) {
		for setName, set := range onlineSets {
			for _, round := range []int{0, 500, 3} {
				best, err := p.Minimise(t.Context(), round, set)
				if err != nil {
					t.Fatal(err)
				}
				projected := slices.Clone(best.Point)
				set.Project(projected)
				value, _ := onlineTotal(p, round, round+1, projected)
				want := onlineLeast(p, round, round+1, set)
				if !floats.EqualApprox(projected, best.Point, 1e-12) || !onlineNear(value, want, 1e-8) || !onlineNear(best.Objective, value, 1e-11) {
					t.Errorf("%s, %s, round %d: got %+v, want the value %g", name, setName, round, best, want)
				}
				if (len(best.Caveats) > 0) != (name == "blind tracking") {
					t.Errorf("%s, %s: caveats %q", name, setName, best.Caveats)
				}
			}
		}
	}
}

func TestRegretAgainstBruteForce(t *testing.T) {
	for name, p := range onlineProblems(t) {
		for setName, set := range onlineSets {
			rounds := 90 // enough for the classifier to summarise them
			if p.Dim() > classifierDim {
				rounds = 8 // brute force is slow in many dimensions
			}
			often, once := p.NewRegret(set), p.NewRegret(set)
			if once.Static() != 0 || once.Dynamic() != 0 {
				t.Errorf("%s: there is regret before the first round", name)
			}
			var paid, least float64
			for round := range rounds {
				x := onlineGuess(p.Dim(), round)
				often.Add(x)
				often.Static()
				once.Add(x)
				best, _ := p.Minimise(t.Context(), round, set)
				paid, least = paid+p.Value(round, x), least+best.Objective
			}
			if got, want := once.Static(), paid-onlineLeast(p, 0, rounds, set); !onlineNear(got, want, 1e-7) || !onlineNear(often.Static(), got, 1e-11) {
				t.Errorf("%s, %s: static regret %v, or %v when asked often; want %v", name, setName, got, often.Static(), want)
			}
			if got, want := once.Dynamic(), paid-least; !onlineNear(got, want, 1e-11) || often.Dynamic() != got {
				t.Errorf("%s, %s: dynamic regret %v, or %v when asked often; want %v", name, setName, got, often.Dynamic(), want)
			}
		}
	}
}

func TestClassifierSummarisesItsRounds(t *testing.T) {
	const rounds = 3000
	for name, online := range onlineProblems(t) {
		p, ok := online.(*movingClassifier)
		if !ok {
			continue
		}
		for _, x := range [][]float64{{0, 0, 1}, {0.1, 0, 0}, {1, -2, 0.5}, {-20, 9, 3}} {
			poses := (&classifierHistory{problem: p}).summarise(rounds, x)
			got := p.points.expand(x, p.rho*rounds, poses...)
			value, gradient := onlineTotal(p, 0, rounds, x)
			if len(poses) > rounds/4 || !onlineNear(got.value, value, 1e-12) || floats.Distance(got.gradient[:], gradient, 2) > 1e-10*value {
				t.Errorf("%s at %v: %d poses give %v and %v, want %v and %v", name, x, len(poses), got.value, got.gradient, value, gradient)
			}
		}
	}
}

func TestTrackingPrefersTheTrueState(t *testing.T) {
	config := Tracking{Amplitude: []float64{1, 2, 0.5}, Frequency: []float64{1, 0.5, 3}, Phase: []float64{0, 1, 2}}
	p, err := NewTracking(2, config, 1)
	if err != nil {
		t.Fatal(err)
	}
	want := []float64{math.Sin(2), math.Cos(2), 2 * math.Sin(2), math.Cos(2), math.Sin(8) / 2, 1.5 * math.Cos(8)}
	best, err := p.Minimise(t.Context(), 200, Box{Lo: -2, Hi: 2})
	if err != nil || !floats.EqualApprox(best.Point, want, 1e-15) || best.Objective != 0 {
		t.Errorf("got %+v and %v, want %v", best, err, want)
	}
}

func TestSignalIsSparseAndMoves(t *testing.T) {
	p, err := NewSparseSignal(1, SparseSignal{Dim: new(3), Rho: new(0.0), Noise: new(0.0)}, 1)
	if err != nil {
		t.Fatal(err)
	}
	peaks := make([]float64, 3)
	for round := range 629 {
		best, _ := p.Minimise(t.Context(), round, Everywhere{})
		if floats.Min(best.Point) < 0 || floats.Sum(best.Point) != floats.Max(best.Point) {
			t.Fatalf("round %d: the signal is %v", round, best.Point)
		}
		for k, v := range best.Point {
			peaks[k] = max(peaks[k], v)
		}
	}
	if !floats.EqualApprox(peaks, []float64{1, 1, 1}, 1e-4) {
		t.Errorf("the coordinates peak at %v", peaks)
	}
}

func TestOnlineBadInput(t *testing.T) {
	fails := func(_ Online, err error) error { return err }
	for want, err := range map[string]error{
		"tracking: the number of agents is 0":   fails(NewTracking(0, Tracking{}, 1)),
		"omega has 1 rows, but there are 2":     fails(NewTracking(2, Tracking{Omega: [][]float64{{1}}}, 1)),
		"omega[0] has 1 entries: it needs 6":    fails(NewTracking(1, Tracking{Omega: [][]float64{{1}}}, 1)),
		"amplitude has 0 entries":               fails(NewTracking(1, Tracking{Amplitude: []float64{}}, 1)),
		"phase[1] is NaN":                       fails(NewTracking(1, Tracking{Phase: []float64{0, math.NaN(), 0}}, 1)),
		"rate is 0":                             fails(NewTracking(1, Tracking{Rate: new(0.0)}, 1)),
		"sparse-signal: the number of agents":   fails(NewSparseSignal(-1, SparseSignal{}, 1)),
		"dim is 0":                              fails(NewSparseSignal(1, SparseSignal{Dim: new(0)}, 1)),
		"noise is -1":                           fails(NewSparseSignal(1, SparseSignal{Noise: new(-1.0)}, 1)),
		"moving-classifier: rho is 0":           fails(NewMovingClassifier(1, MovingClassifier{Rho: new(0.0)}, 1)),
		"radius is +Inf":                        fails(NewMovingClassifier(1, MovingClassifier{Radius: new(math.Inf(1))}, 1)),
		"points is 1000000000: it must be from": fails(NewMovingClassifier(1, MovingClassifier{Points: new(int(1e9))}, 1)),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for name, p := range onlineProblems(t) {
		empty := Box{Lo: 1, Hi: 0}
		regret := p.NewRegret(empty)
		regret.Add(make([]float64, p.Dim()))
		if _, err := p.Minimise(t.Context(), 0, empty); err == nil || !math.IsNaN(regret.Static()) || !math.IsNaN(regret.Dynamic()) {
			t.Errorf("%s accepts an empty box", name)
		}
		if _, err := p.Minimise(cancelled, 0, Everywhere{}); !errors.Is(err, context.Canceled) {
			t.Errorf("%s, cancelled: got %v", name, err)
		}
	}
}
