package reproduce

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sotto/sotto/sim"
)

func estimatesAfter(t *testing.T, s sim.Scenario, rounds int) *sim.Result {
	t.Helper()
	s.Rounds = rounds
	result, err := sim.Run(t.Context(), s, sim.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// On a ring every Laplacian weight is ⅓, so both measures follow from an untapped run.
func TestLouMeasuresMatchTheirDefinitions(t *testing.T) {
	const n = 7
	s := sim.Scenario{Protocol: "async-hetero", N: n, Rounds: 60, Graph: "ring", Weights: "laplacian"}
	_, curves, err := louWatch(t.Context(), s, sim.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for _, round := range []int{9, 50, 60} {
		r, squares := estimatesAfter(t, s, round), map[string]float64{}
		for i, x := range r.Estimates {
			squares[sdos] += math.Pow(floats.Distance(x, r.Optimum.Point, 2), 2)
			for k := range x {
				rest := x[k] - (r.Estimates[(i+n-1)%n][k]+x[k]+r.Estimates[(i+1)%n][k])/3
				squares[coe] += rest * rest
			}
		}
		for name, square := range squares {
			if got := curves[name].at(float64(round)); !(math.Abs(got/math.Sqrt(square)-1) < 1e-9) {
				t.Errorf("%s at round %d is %v, want %v", name, round, got, math.Sqrt(square))
			}
		}
	}
}

func TestDaiWatchReadsEstimatesAndTargets(t *testing.T) {
	e, err := load("dai", "tracking-small-step", nil)
	if err != nil {
		t.Fatal(err)
	}
	s := e.grid.Base
	s.Rounds = 100
	_, curves, err := daiWatch(t.Context(), s, sim.Options{})
	if err != nil {
		t.Fatal(err)
	}
	round := curves[daiEstimate(0)].from(60).rounds[0]
	x := estimatesAfter(t, s, int(round)).Estimates[0]
	setting, err := inspect(t.Context(), s)
	if err != nil {
		t.Fatal(err)
	}
	targets := make([]float64, len(x))
	for k := range 3 {
		if got := curves[daiEstimate(k)].at(round); !(math.Abs(got-x[2*k]) < 1e-12) {
			t.Errorf("estimate %d is %v, want %v", k, got, x[2*k])
		}
		path := curves[daiTarget(k)].from(round)
		targets[2*k], targets[2*k+1] = path.values[0], 100*(path.values[1]-path.values[0])/(path.rounds[1]-round)
	}
	if at, origin := setting.Problem.Value(int(round), targets), curves[restingLoss].at(round); !(at < 1e-3*origin) {
		t.Errorf("the loss at the plotted targets is %v, against %v at the origin", at, origin)
	}
}
