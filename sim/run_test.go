package sim_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"net/http/httptest"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sotto/sotto/actor"
	"github.com/sotto/sotto/mailbox"
	"github.com/sotto/sotto/metrics"
	"github.com/sotto/sotto/protocols"
	"github.com/sotto/sotto/scheduler"
	"github.com/sotto/sotto/sim"
)

func TestEveryProtocolConvergesOnItsDefaults(t *testing.T) {
	for _, p := range protocols.All() {
		t.Run(p.Name, func(t *testing.T) {
			t.Parallel()
			r := runWith(t, "protocol="+p.Name, sim.Options{Lanes: 1, Every: 1000})
			_, distance := r.Trace.Series(metrics.Distance)
			share := 0.03
			if _, noisy := r.Metrics[metrics.PrivacyLoss]; noisy || p.Needs.MaxAgents > 0 {
				share = 0.3 // noise leaves a floor, and dual averaging closes in as 1/√t
			}
			if r.Metrics[metrics.Distance] > share*distance[0] || len(r.Warnings) > 0 {
				t.Errorf("the distance goes %v, with warnings %q", distance, r.Warnings)
			}
		})
	}
}

func TestEveryProtocolReplaysToTheBitAtAnyLaneCount(t *testing.T) {
	for _, p := range protocols.All() {
		want := run(t, "n=7 rounds=12 seed=0 protocol="+p.Name)
		saved, err := sim.Parse([]byte(want.Scenario.String()))
		if err != nil {
			t.Fatal(err)
		}
		for _, options := range []sim.Options{{Lanes: 7}, {Lanes: 3, Engine: scheduler.Pool}} {
			got, err := sim.Run(t.Context(), saved, options)
			if err != nil || !sameBits(got, want) || got.Scenario.String() != saved.String() || len(got.Warnings) > 0 {
				t.Errorf("%s with %+v is another run: %v", p.Name, options, err)
			}
		}
		if other := run(t, "n=7 rounds=12 protocol="+p.Name); sameBits(other, want) {
			t.Errorf("%s ignores the seed", p.Name)
		}
	}
}

func TestLanesWithPrivateSlabsGiveTheSameBits(t *testing.T) {
	const keys = "n=300 rounds=20 graph=digraph:keep=0.8"
	if !sameBits(run(t, keys), runWith(t, keys, sim.Options{Lanes: 4})) {
		t.Error("four lanes give other bits than one")
	}
}

func TestOneAgentWorks(t *testing.T) {
	for _, p := range protocols.All() {
		r := runWith(t, "n=1 rounds=50 protocol="+p.Name, sim.Options{Force: true})
		if r.Arcs != 0 || r.Metrics[metrics.ConsensusError] != 0 || r.Stop != sim.StopRounds {
			t.Errorf("%s: %+v", p.Name, r.Summary)
		}
	}
}

func TestEveryGraphAndWeightRuleReachesTheMean(t *testing.T) {
	for _, graph := range []string{"ring", "path", "star", "grid", "complete", "er", "geometric", "small-world", "scale-free"} {
		for _, weights := range []string{"metropolis", "laplacian", "random"} {
			keys := "protocol=consensus n=9 rounds=1e5 tolerance=1e-9 graph=" + graph + ":keep=0.7 weights=" + weights
			if r := run(t, keys); r.Stop != sim.StopTolerance {
				t.Errorf("%s: %v", keys, r.Metrics)
			}
		}
	}
}

func TestTheTraceIsBoundedAndEndsWithTheLastRound(t *testing.T) {
	for keys, rows := range map[string]int{"rounds=1999": 2000, "rounds=2000": 1001, "rounds=19990": 2000, "rounds=19991": 1819} {
		r := run(t, "protocol=consensus n=2 "+keys)
		if got := r.Trace.Rows; len(got) != rows || got[0].Round != 0 || got[len(got)-1].Round != r.Scenario.Rounds {
			t.Errorf("%s: %d rows, up to round %d", keys, len(got), got[len(got)-1].Round)
		}
	}
}

func TestMeasuringLessOftenChangesNoResult(t *testing.T) {
	for _, keys := range []string{
		"protocol=dgd step=constant:a=2", "protocol=extra tolerance=1e-6", "dp=gaussian rounds=77",
		"protocol=state-decomposition problem=tracking constraint=box rounds=77",
	} {
		s := scenario(t, "n=8 "+keys)
		often, _ := sim.Run(t.Context(), s, sim.Options{Lanes: 1})
		seldom, _ := sim.Run(t.Context(), s, sim.Options{Lanes: 1, Every: 1e6})
		if often.Rounds != seldom.Rounds || often.Stop != seldom.Stop || len(seldom.Trace.Rows) != 2 ||
			!floats.EqualApprox(seldom.Trace.Rows[1].Values, often.Trace.Rows[often.Rounds].Values, 1e-9) {
			t.Errorf("%s: %+v\nis not %+v", keys, seldom.Summary, often.Summary)
		}
	}
}

func TestARoundAllocatesNothing(t *testing.T) {
	allocations := func(keys string) uint64 {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		runWith(t, "n=6 "+keys, sim.Options{Lanes: 1, Monitor: new(metrics.Monitor)})
		runtime.ReadMemStats(&after)
		return after.Mallocs - before.Mallocs
	}
	for _, keys := range []string{"", "protocol=async-hetero graph=ring:keep=0.5 dp=laplace", "faults=drop=0.1,delay=2,sleep=0.1", "protocol=lyapunov"} {
		if short, long := allocations(keys+" rounds=10"), allocations(keys+" rounds=1510"); long > short+150 {
			t.Errorf("%s: %d allocations in 10 rounds, and %d in 1,510", keys, short, long)
		}
	}
}

// meddler wraps a protocol's machines, and calls a test's function before each Receive.
type meddler struct {
	actor.Machine
	meddle func(actor.Tick)
}

func (m meddler) Receive(t actor.Tick, in *mailbox.View) {
	m.meddle(t)
	m.Machine.Receive(t, in)
}

func builtIn(name string) protocols.Protocol {
	all := protocols.All()
	return all[slices.IndexFunc(all, func(p protocols.Protocol) bool { return p.Name == name })]
}

func meddled(name string, agent, round int, do func()) []protocols.Protocol {
	p := builtIn(name)
	inner := p.New
	p.Name, p.New = "meddled", func(a protocols.Agent) actor.Machine {
		return meddler{inner(a), func(t actor.Tick) {
			if a.ID == agent && t.Round == round {
				do()
			}
		}}
	}
	return []protocols.Protocol{p}
}

func TestAPanicKeepsTheResultsUpToItsRound(t *testing.T) {
	r, err := sim.Run(t.Context(), scenario(t, "protocol=meddled n=6"), sim.Options{Protocols: meddled("dgd", 4, 9, func() { panic("oh") })})
	crash, ok := errors.AsType[*actor.Crash](err)
	if !ok || crash.Agent != 4 || crash.Round != 9 || r.Stop != sim.StopPanicked || !sameBits(r, run(t, "protocol=dgd n=6 rounds=9")) {
		t.Errorf("%v, with %+v", err, r)
	}
}

func TestScrapesAndCancellationAtRandomRounds(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 12 {
		ctx, cancel := context.WithCancel(t.Context())
		monitor, at := new(metrics.Monitor), random.IntN(60)
		const keys = "n=12 dp=laplace:scale=1 "
		plan, err := sim.Prepare(ctx, scenario(t, keys+"protocol=meddled rounds=1e6"), sim.Options{
			Protocols: meddled("subgradient-push", 3, at, cancel), Lanes: 1 + random.IntN(12), Every: 1 + random.IntN(9), Monitor: monitor,
		})
		if err != nil {
			t.Fatal(err)
		}
		var scraper sync.WaitGroup
		scraper.Go(func() {
			for handler := monitor.Handler(); ctx.Err() == nil; plan.SoFar().Trace.Series(metrics.Distance) {
				handler.ServeHTTP(httptest.NewRecorder(), httptest.NewRequest("GET", "/metrics", nil))
			}
		})
		r, err := plan.Run(ctx)
		scraper.Wait()
		if !errors.Is(err, context.Canceled) || r.Stop != sim.StopInterrupted || r.Rounds != at+2 {
			t.Fatalf("cancelled in round %d: %v, with %+v", at, err, r.Summary)
		}
		whole := scenario(t, keys+"protocol=subgradient-push")
		whole.Rounds = r.Rounds
		want, err := sim.Run(t.Context(), whole, sim.Options{})
		if err != nil || !slices.EqualFunc(r.Estimates, want.Estimates, slices.Equal) || r.Metrics[metrics.PrivacyLoss] != 2*float64(r.Rounds) {
			t.Errorf("the run interrupted after %d rounds is not the run of that length: %v", r.Rounds, err)
		}
		if s := monitor.Snapshot(); s.Rounds != r.Rounds || s.Messages != r.Messages || s.Metrics[metrics.Distance] != r.Metrics[metrics.Distance] {
			t.Errorf("the monitor shows %+v, not the result", s)
		}
	}
}

func TestEveryFirstOrderProtocolSpendsItsCalibratedEpsilon(t *testing.T) {
	for _, p := range protocols.All() {
		for _, dp := range []string{"gaussian:epsilon=3", "laplace:epsilon=3"} {
			if p.Needs.Oracle != protocols.Gradients {
				continue
			}
			_, epsilon := run(t, "n=6 rounds=30 protocol="+p.Name+" dp="+dp).Trace.Series(metrics.PrivacyLoss)
			if epsilon[0] != 0 || !slices.IsSorted(epsilon) || math.Abs(epsilon[30]-3) > 1e-9 {
				t.Errorf("%s under %s spends %v", p.Name, dp, epsilon)
			}
		}
	}
}

func TestReadingTheExactValueWithdrawsEpsilon(t *testing.T) {
	peeker := builtIn("dgd")
	inner := peeker.New
	peeker.Name, peeker.New = "peeker", func(a protocols.Agent) actor.Machine {
		return meddler{inner(a), func(t actor.Tick) {
			if a.ID == 1 && t.Round == 2 {
				a.Objective.Value(t.Round, make([]float64, a.Dim))
			}
		}}
	}
	for _, dp := range []string{"gaussian", "laplace"} {
		r := runWith(t, "protocol=peeker n=4 rounds=5 dp="+dp, sim.Options{Protocols: []protocols.Protocol{peeker}})
		_, epsilon := r.Trace.Series(metrics.PrivacyLoss)
		if _, claimed := r.Metrics[metrics.PrivacyLoss]; claimed || !(epsilon[2] > 0) || !math.IsNaN(epsilon[3]) || !warns(r, "Value") {
			t.Errorf("%s: ε goes %v, with warnings %q", dp, epsilon, r.Warnings)
		}
	}
}

func TestTrackersPayForOneMoreGradient(t *testing.T) {
	for name, want := range map[string]float64{"gradient-tracking": 11, "push-diging": 11, "extra": 10} {
		if got := run(t, "n=4 rounds=10 dp=laplace:clip=1,scale=2 protocol="+name).Metrics[metrics.PrivacyLoss]; got != want {
			t.Errorf("%s spends %v, not %v", name, got, want)
		}
	}
}

// Five deviations of a correlation give a false alarm once in a million seeds.
func TestAgentsDrawIndependentNoise(t *testing.T) {
	for _, keys := range []string{
		"protocol=dgd step=constant:a=1 dp=gaussian:clip=1e-9,sigma=1", "protocol=dgd step=constant:a=1 dp=laplace:clip=1e-9,scale=1",
		"protocol=admm-pvp:alpha=1e-3", "protocol=admm-dvp:alpha=1e-3",
	} {
		const dim = 2000
		x := run(t, "n=3 graph=ring rounds=1 problem=logistic:rows=1,dim=2000 "+keys).Estimates
		if cosine := floats.Dot(x[0], x[1]) / floats.Norm(x[0], 2) / floats.Norm(x[1], 2); !(math.Abs(cosine) < 5/math.Sqrt(dim)) {
			t.Errorf("%s: two agents' noise has cosine %v", keys, cosine)
		}
	}
}

func TestRowsAreHeldOutAndThinned(t *testing.T) {
	r := run(t, "n=4 rounds=300 problem=logistic:rows=50 holdout=0.25")
	if d := r.Data; d.Rows != 200 || d.Holdout != 50 || r.Metrics[metrics.Accuracy] < 0.8 || math.Abs(math.Remainder(50*r.Metrics[metrics.Accuracy], 1)) > 1e-9 {
		t.Errorf("%+v, with accuracy %v", d, r.Metrics[metrics.Accuracy])
	}
	s := scenario(t, "rounds=1 problem=least-squares:rows=1,rho=0")
	s.Data = []string{"{features: [[1], [1], [1]], labels: [2, 100, 4], owner: [0, 0, 1]}"}
	r, err := sim.Run(t.Context(), s, sim.Options{})
	if err != nil || r.Data.Unused != 1 || !warns(r, "rows=1") || math.Abs(r.Optimum.Point[0]-3) > 1e-9 || strings.Contains(r.Scenario.String(), "partition") {
		t.Errorf("%v, with %+v", err, r)
	}
}
