package main

import (
	"maps"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats/scalar"

	"github.com/sotto/sotto/sim"
)

// The files in testdata/format1 were saved by the first release. Every later
// version must read them as they are: never regenerate them.
func TestAFormat1ScenarioStillReplays(t *testing.T) {
	scenario, err := sim.Load("testdata/format1/run/scenario.yaml")
	check(t, err)
	got, err := sim.Run(t.Context(), scenario, sim.Options{})
	check(t, err)
	want := decode[sim.Summary](t, read(t, "testdata/format1/run/summary.json"))
	near := func(a, b float64) bool { return scalar.EqualWithinAbsOrRel(a, b, 1e-6, 1e-6) } // other processors round differently
	if !maps.EqualFunc(got.Metrics, want.Metrics, near) || got.Messages != want.Messages || got.Arcs != want.Arcs || !slices.Equal(got.Warnings, want.Warnings) {
		t.Errorf("got %+v\nwant %+v", got.Summary, want)
	}
	if !slices.Equal(got.Attack.Agents, want.Attack.Agents) || got.Attack.Gradients != want.Attack.Gradients {
		t.Errorf("got %+v\nwant %+v", got.Attack, want.Attack)
	}
}
