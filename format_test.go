package main

import (
	"maps"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats/scalar"

	"github.com/sotto/sotto/sim"
)

// The files in testdata/format* were saved by the first build that wrote their format, but
// for the scenario of format1-defaults, which leaves its defaults out.
// Every later version must read them as they are: never regenerate them.
func TestSavedScenariosStillReplay(t *testing.T) {
	for _, format := range []string{"format1", "format1-holdout", "format1-defaults", "format2"} {
		t.Run(format, func(t *testing.T) { replay(t, "testdata/"+format+"/run/") })
	}
}

func replay(t *testing.T, dir string) {
	scenario, err := sim.Load(dir + "scenario.yaml")
	check(t, err)
	got, err := sim.Run(t.Context(), scenario, sim.Options{})
	check(t, err)
	want := decode[sim.Summary](t, read(t, dir+"summary.json"))
	// A release may add metrics.
	maps.DeleteFunc(got.Metrics, func(name string, _ float64) bool { _, saved := want.Metrics[name]; return !saved })
	near := func(a, b float64) bool { return scalar.EqualWithinAbsOrRel(a, b, 1e-6, 1e-6) } // other processors round differently
	if !maps.EqualFunc(got.Metrics, want.Metrics, near) || got.Messages != want.Messages || got.Arcs != want.Arcs || !slices.Equal(got.Warnings, want.Warnings) {
		t.Errorf("got %+v\nwant %+v", got.Summary, want)
	}
	if want.Attack != nil && (!slices.Equal(got.Attack.Agents, want.Attack.Agents) || got.Attack.Gradients != want.Attack.Gradients) {
		t.Errorf("got %+v\nwant %+v", got.Attack, want.Attack)
	}
}
