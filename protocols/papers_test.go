package protocols_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/sotto/sotto/actor"
	"github.com/sotto/sotto/internal/testenv"
	"github.com/sotto/sotto/metrics"
	"github.com/sotto/sotto/problem"
	"github.com/sotto/sotto/protocols"
	"github.com/sotto/sotto/sim"
)

func run(t rapid.TB, s sim.Scenario, options sim.Options) *sim.Result {
	t.Helper()
	options.Lanes = max(options.Lanes, 1)
	result, err := sim.Run(context.Background(), s, options)
	if err != nil {
		t.Fatalf("%v\n%v", err, s)
	}
	return result
}

func digraphRun(t *rapid.T) sim.Scenario {
	return sim.Scenario{
		N: rapid.IntRange(1, 12).Draw(t, "n"), Rounds: 25, Seed: new(rapid.Int().Draw(t, "seed")), Init: "normal", Step: "power:a=0.02",
		Graph: fmt.Sprintf("digraph:degree=%d,keep=%g", rapid.IntRange(1, 4).Draw(t, "degree"), rapid.Float64Range(0.2, 1).Draw(t, "keep")),
	}
}

// books sums, round by round, what all agents hold and what they step by.
type books struct {
	sync.Mutex
	mass  [][]float64 // Σ (x, y) before each round
	steps [][]float64 // Σ α g in each round
}

// audited enters one agent of pushsum-hetero in the books.
type audited struct {
	actor.Machine
	problem.Objective
	books *books
	g     []float64
}

func (m *audited) Gradient(round int, x, g []float64) {
	m.Objective.Gradient(round, x, g)
	copy(m.g, g)
}

func (m *audited) Send(t actor.Tick, payload []float64) {
	m.Machine.Send(t, payload)
	m.books.Lock()
	defer m.books.Unlock()
	floats.Add(m.books.mass[t.Round], payload)
	if t.Sigma { // the payload is x − α g
		floats.AddScaled(m.books.mass[t.Round], t.Step, m.g)
	}
	floats.AddScaled(m.books.steps[t.Round], t.Step, m.g)
}

func named(name string) protocols.Protocol {
	all := protocols.All()
	return all[slices.IndexFunc(all, func(p protocols.Protocol) bool { return p.Name == name })]
}

// Equations (9) and (10) of Lin et al.: Σ y = n, and Σ x changes by −α Σ g.
func TestPushSumKeepsItsMass(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		const dim = 5
		s, b := digraphRun(t), new(books)
		for range s.Rounds {
			b.mass, b.steps = append(b.mass, make([]float64, dim+1)), append(b.steps, make([]float64, dim+1))
		}
		p := named("pushsum-hetero")
		inner := p.New
		p.Name, p.New = "audited", func(a protocols.Agent) actor.Machine {
			m := &audited{Objective: a.Objective, books: b, g: make([]float64, dim+1)}
			a.Objective = m
			m.Machine = inner(a)
			return m
		}
		s.Protocol, s.Problem = "audited", "logistic"
		run(t, s, sim.Options{Protocols: []protocols.Protocol{p}, Lanes: rapid.IntRange(1, 12).Draw(t, "lanes")})
		for round := 1; round < s.Rounds; round++ {
			want := floats.SubTo(make([]float64, dim+1), b.mass[round-1], b.steps[round-1])
			if got := b.mass[round]; !floats.EqualApprox(got, want, 1e-12) || math.Abs(got[dim]-float64(s.N)) > 1e-12 {
				t.Fatalf("before round %d the mass is %v, not %v", round, got, want)
			}
		}
	})
}

// Section III of Lin et al.
func TestAConstantSwitchGivesTheTwoNamedAlgorithms(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		for sigma, name := range map[string]string{"bernoulli:p=1": "subgradient-push", "bernoulli:p=0": "push-subgradient"} {
			s := digraphRun(t)
			s.Protocol, s.Problem = name, "least-absolute"
			want := run(t, s, sim.Options{})
			s.Protocol, s.Sigma = "pushsum-hetero", sigma
			got := run(t, s, sim.Options{})
			if !slices.EqualFunc(got.Trace.Rows, want.Trace.Rows, func(a, b sim.Row) bool { return slices.Equal(a.Values, b.Values) }) ||
				!slices.EqualFunc(got.Estimates, want.Estimates, slices.Equal) {
				t.Fatalf("%s is not %s in every round", sigma, name)
			}
		}
	})
}

// Theorem 1 of Lin et al., by hand: f = x² − 2x from 0 with α = ¼ visits 0, ½ and ¾.
func TestTheAverageGapIsThatOfTheWeightedTimeAverage(t *testing.T) {
	for _, name := range []string{"subgradient-push", "push-subgradient", "pushsum-hetero"} {
		s := sim.Scenario{Protocol: name, Rounds: 3, Step: "constant:a=0.25", Problem: "quadratic:q=[[[1]]],d=[[-2]]"}
		if got, want := run(t, s, sim.Options{}).Metrics[metrics.AverageGap], (1-1.25/3)*(1-1.25/3); math.Abs(got-want) > 1e-15 {
			t.Errorf("%s: %v, want %v", name, got, want)
		}
	}
}

// Theorem 7 and Remark 6 of Lou et al., and the conclusion of Dai et al.
func TestRedrawnConstantsStillConverge(t *testing.T) {
	for _, fixed := range []string{"async-hetero:c=5..15,", "state-decomposition:", "state-decomposition:coupling=0.05,"} {
		distance := func(protocol string) float64 {
			return run(t, sim.Scenario{Protocol: protocol, N: 10, Rounds: 4000}, sim.Options{Every: 4000}).Metrics[metrics.Distance]
		}
		if plain, redrawn := distance(fixed), distance(fixed+"redraw=true"); plain == redrawn || redrawn > 0.15 {
			t.Errorf("%s: the distance is %v, and %v when redrawn", fixed, plain, redrawn)
		}
	}
}

// Theorem 1 of Dai et al. With regret of order √T, nine times the rounds leave
// a third of the regret per round.
func TestRegretIsSublinear(t *testing.T) {
	for _, name := range []string{"dual-averaging", "state-decomposition"} {
		for _, online := range []string{"tracking", "sparse-signal", "moving-classifier"} {
			s := sim.Scenario{Protocol: name, Problem: online, N: 8, Rounds: 4500, Constraint: "box:lo=-2.5,hi=2.5", Step: "power:a=0.1,b=1,p=0.5"}
			_, regret := run(t, s, sim.Options{Every: 500}).Trace.Series(metrics.Regret)
			if early, late := regret[1]/500, regret[9]/4500; late > math.Abs(early)/2 {
				t.Errorf("%s on %s: the regret per round goes from %v to %v", name, online, early, late)
			}
		}
	}
}

// Theorem 1 of Neely: the bounds (12) to (14).
func TestLyapunovKeepsNeelysBounds(t *testing.T) {
	shifted, err := problem.NewProgram(1, []problem.ProgramAgent{
		{Weight: []float64{1, 1}, Target: []float64{-1, 1}, Lo: []float64{-1, -1}, Hi: []float64{1, 1}, A: [][]float64{{-1, 1}}, B: []float64{0}},
		{Weight: []float64{1}, Target: []float64{-0.5}, Lo: []float64{-1}, Hi: []float64{1}},
		{Linear: []float64{0.3}, Lo: []float64{-1}, Hi: []float64{0.5}},
	})
	generated, err2 := problem.RandomProgram(5, 1)
	if err != nil || err2 != nil {
		t.Fatal(err, err2)
	}
	for _, program := range []*problem.Program{shifted, generated} {
		bound, err := program.Guarantee(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		for _, v := range []float64{1, 10, 100} {
			for _, rounds := range []int{1, 30, 20000} {
				s := sim.Scenario{Protocol: fmt.Sprint("lyapunov:v=", v), Graph: "path", Rounds: rounds}
				r, apart := run(t, s, sim.Options{Program: program, Every: rounds}), 0.0
				for k := 1; k < r.Agents; k++ {
					apart = max(apart, floats.Distance(r.Estimates[k], r.Estimates[k-1], math.Inf(1)))
				}
				if r.Metrics[metrics.ObjectiveGap] > bound.Gap(v) || r.Metrics[metrics.Violation] > bound.Violation(v, rounds) || apart > bound.Disagreement(v, rounds) {
					t.Errorf("V = %v after %d rounds: %v, and agents %v apart", v, rounds, r.Metrics, apart)
				}
				// The bounds are loose, so also ask for the optimum itself.
				if v == 100 && rounds == 20000 && r.Metrics[metrics.Distance] > 0.1 {
					t.Errorf("the distance stays at %v", r.Metrics[metrics.Distance])
				}
			}
		}
	}
}

// Section III-A of Neely. The two rows pin x to 1, so no point is strictly feasible.
func TestSlackServesAProgramWithNoInterior(t *testing.T) {
	s := sim.Scenario{Protocol: "lyapunov", Rounds: 10000, Problem: `{kind: program, dim: 1, agents: [
		{weight: [1], target: [0], lo: [0], hi: [2], a: [[1], [-1]], b: [1, -1]}]}`}
	if r := run(t, s, sim.Options{}); len(r.Warnings) == 0 || !strings.Contains(strings.Join(r.Warnings, ""), "slack=true") {
		t.Errorf("the warnings are %q", r.Warnings)
	}
	s.Protocol = "lyapunov:slack=true"
	if got := run(t, s, sim.Options{}).Metrics[metrics.Violation]; got < 1/math.Sqrt(10000) || got > 3/math.Sqrt(10000) {
		t.Errorf("the violation is %v, not about the mean δ of 0.02", got)
	}
}

// Section 3.1 of Zhang et al.: with η = θ, the modified ADMM is the plain one.
func TestMADMMWithEtaEqualToThetaIsADMM(t *testing.T) {
	s := sim.Scenario{Protocol: "admm:theta=2", Problem: "quadratic", Rounds: 300}
	want := run(t, s, sim.Options{})
	s.Protocol = "madmm:theta=2,eta=2"
	if got := run(t, s, sim.Options{}); !slices.EqualFunc(got.Estimates, want.Estimates, slices.Equal) || got.Metrics[metrics.Distance] > 1e-10 {
		t.Errorf("%v, against %v", got.Metrics, want.Metrics)
	}
}

func TestTheBaselinesConvergeLinearly(t *testing.T) {
	for _, name := range []string{"gradient-tracking", "extra", "push-diging"} {
		for _, mask := range []string{"", "zero-sum:scale=10"} {
			rounds := func(tolerance float64) float64 {
				r := run(t, sim.Scenario{Protocol: name, N: 12, Rounds: 5000, Tolerance: tolerance, Mask: mask}, sim.Options{})
				if r.Stop != sim.StopTolerance {
					t.Errorf("%s %s stays at %v", name, mask, r.Metrics[metrics.Distance])
				}
				return float64(r.Rounds)
			}
			// At a linear rate, each factor of a thousand takes as long as the last.
			if a, b, c := rounds(1e-4), rounds(1e-7), rounds(1e-10); c-b > 1.2*(b-a) {
				t.Errorf("%s %s needs %v, %v and %v rounds", name, mask, a, b, c)
			}
		}
	}
}
