package scheduler_test

import (
	"math"
	"slices"
	"testing"

	"github.com/sotto/sotto/scheduler"
)

// near allows five deviations: a false alarm once in a million seeds.
func near(count int, p float64, draws int) bool {
	return math.Abs(float64(count)-p*float64(draws)) <= 5*math.Sqrt(float64(draws)*p*(1-p))
}

// Assumption 4 of Lou et al.
func TestAWindowFiresItsCountAtRandomTimes(t *testing.T) {
	const windows = 2000
	s, bits := scheduler.Window([]int{10, 10}, []int{3, 10}, 1), make([]bool, 2)
	var byPlace [10]int
	for w := range windows {
		fired := 0
		for place := range byPlace {
			if s.Fill(10*w+place, 0, bits); bits[0] {
				fired++
				byPlace[place]++
			}
			if !bits[1] {
				t.Fatal("a full window missed a round")
			}
		}
		if fired != 3 {
			t.Fatalf("window %d fired %d times", w, fired)
		}
	}
	if slices.ContainsFunc(byPlace[:], func(count int) bool { return !near(count, 0.3, windows) }) {
		t.Errorf("some places are favoured: %v", byPlace)
	}
}

func TestBernoulliBitsAreIndependent(t *testing.T) {
	const rounds = 20000
	s, bits := scheduler.Bernoulli([]float64{0.3, 0.5}, 1), make([]bool, 2)
	counts, before := map[string]int{}, false
	for round := range rounds {
		s.Fill(round, 0, bits)
		for event, happened := range map[string]bool{"one": bits[0], "both agents": bits[0] && bits[1], "both rounds": before && bits[1]} {
			if happened {
				counts[event]++
			}
		}
		before = bits[0]
	}
	if !near(counts["one"], 0.3, rounds) || !near(counts["both agents"], 0.15, rounds) || !near(counts["both rounds"], 0.15, rounds) {
		t.Errorf("%v in %d rounds", counts, rounds)
	}
}
