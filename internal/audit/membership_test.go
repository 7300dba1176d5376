package audit

import (
	"math"
	"slices"
	"testing"

	"github.com/sotto/sotto/actor"
	"github.com/sotto/sotto/internal/random"
	"github.com/sotto/sotto/privacy"
	"github.com/sotto/sotto/problem"
	"github.com/sotto/sotto/protocols"
	"github.com/sotto/sotto/sim"
)

func TestClopperPearsonBounds(t *testing.T) {
	perfect := math.Pow(0.025, 1.0/500)
	for _, c := range []struct {
		hits, alarms, trials int
		delta, want          float64
	}{
		{500, 0, 500, 0, math.Log(perfect / (1 - perfect))},
		{80, 10, 100, 0, math.Log(0.708157 / 0.176223)}, // the ends of the exact 95% intervals
		{80, 10, 100, 0.2, math.Log(0.508157 / 0.176223)},
		{80, 10, 100, 0.9, 0}, {55, 45, 100, 0, 0}, {0, 0, 100, 0, 0}, {100, 100, 100, 0, 0},
	} {
		if got := lowerBound(c.hits, c.alarms, c.trials, c.delta, 0.95); !(math.Abs(got-c.want) < 1e-4) {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}

// One Laplace release is a case in which the best test attains ε. A valid bound
// passes it in at most 5% of audits; more than 6 of 40 then has a chance below 0.4%.
func TestTheBoundIsNearATightEpsilonAndSeldomAbove(t *testing.T) {
	r := random.New(1, "test").Rand()
	draw := func(count int) (readings [2][][]float64) {
		for k := range 2 * count {
			reading := []float64{float64(k % 2)}
			privacy.AddLaplace(reading, 1, r)
			readings[k%2] = append(readings[k%2], reading)
		}
		return readings
	}
	above, sum := 0, 0.0
	for range 40 {
		bound := chooseTest(draw(practice), 0).bound(draw(500), 0)
		if sum += bound; bound > 1 {
			above++
		}
	}
	if above > 6 || sum/40 < 0.55 {
		t.Errorf("with ε = 1, %d of 40 bounds were above it, and their mean was %v", above, sum/40)
	}
}

func TestEveryMechanismStaysUnderItsClaim(t *testing.T) {
	for _, s := range []sim.Scenario{
		{Protocol: "dgd", DP: "gaussian:epsilon=4"},
		{Protocol: "gradient-tracking", DP: "laplace:scale=2"},
		{Protocol: "dual-averaging-dp:clip=1,scale=2"},
		{Protocol: "admm-pp:alpha=8"}, {Protocol: "admm-dvp:alpha=8"}, {Protocol: "admm-pvp:alpha=10"},
	} {
		s.Rounds = 4
		b, err := newGame(s, sim.Options{}).play(t.Context(), 300)
		if err != nil || b.Measured <= 0 || b.Measured > b.Claimed || b.Claimed > b.Ceiling {
			t.Errorf("%s %s: want 0 < measured ≤ claimed ≤ ceiling, got %+v, %v", s.Protocol, s.DP, b, err)
		}
	}
}

func TestIdenticalInputsGiveZero(t *testing.T) {
	g := newGame(sim.Scenario{Protocol: "dgd", DP: "laplace:epsilon=4", Rounds: 2}, sim.Options{})
	g.input = func(float64) (problem.Problem, error) { return oppositeObjectives(1) }
	if b, err := g.play(t.Context(), 300); err != nil || b.Measured != 0 {
		t.Errorf("got %+v, %v", b, err)
	}
}

// miser charges for the noise of scale 10 that it should add, and adds a hundredth of it.
type miser struct {
	problem.Objective
	ledger *privacy.Ledger
}

func (m miser) Gradient(round int, x, g []float64) {
	m.Objective.Gradient(round, x, g)
	m.ledger.Spent += privacy.Laplace{Clip: 1, Scale: 10}.Epsilon(1)
}

func TestNoiseAHundredTimesTooSmallIsExposed(t *testing.T) {
	all := protocols.All()
	dgd := all[slices.IndexFunc(all, func(p protocols.Protocol) bool { return p.Name == "dgd" })]
	cheat := protocols.Protocol{Name: "cheat", Needs: dgd.Needs, Prepare: func(s *protocols.Setting) (func(protocols.Agent) actor.Machine, error) {
		s.Accounted = true
		return func(a protocols.Agent) actor.Machine {
			a.Objective = miser{privacy.Protect(a.Objective, privacy.Laplace{Clip: 1, Scale: 0.1}, new(privacy.Ledger), a.Rand("noise")), a.Ledger}
			return dgd.New(a)
		}, nil
	}}
	r := audit(t, Options{Trials: 200, Options: sim.Options{Protocols: []protocols.Protocol{cheat}}}, sim.Scenario{Protocol: "cheat", N: 4, Rounds: 5, Attack: "subtract:as=dgd"})
	if len(r.Membership) != 1 || !r.Membership[0].refutes() || r.Membership[0].Verdict[:7] != "Refuted" {
		t.Errorf("got %+v, %q", r.Membership, r.Warnings)
	}
}
