package problem_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sotto/sotto/problem"
)

// wideNet sums its hidden units' inputs in float32.
var wideNet = problem.Net{Inputs: 200, Hidden: 130, Classes: 4}

// fineRows draws rows that float32 cannot hold exactly.
func fineRows(count int, rng *rand.Rand) problem.Rows {
	rows := sparseRows(wideNet, count, rng)
	rows.Value = normal(rng, len(rows.Value), 1)
	return rows
}

func TestOnlyAWideNetRoundsItsLoss(t *testing.T) {
	for hidden, tolerance := range map[int]float64{63: 1e-13, 64: 1e-6, 130: 1e-6} {
		rng := rand.New(rand.NewPCG(5, 5))
		net := problem.Net{Inputs: wideNet.Inputs, Hidden: hidden, Classes: wideNet.Classes}
		rows, x := fineRows(20, rng), net.HeNormal(rng)
		if got, _ := net.Score(rows, x); !(math.Abs(got/plainLoss(net, rows, x)-1) < tolerance) {
			t.Errorf("%d hidden units: the loss is %v, want %v", hidden, got, plainLoss(net, rows, x))
		}
	}
}

func TestNumbersBeyondFloat32GiveTheRightLoss(t *testing.T) {
	for _, scale := range []float64{1e-60, 1e-42, 1e39, 1e60} {
		for _, inRows := range []bool{true, false} {
			rng := rand.New(rand.NewPCG(6, 6))
			rows, x := fineRows(5, rng), wideNet.HeNormal(rng)
			firstLayer := wideNet.Hidden * (wideNet.Inputs + 1)
			if floats.Scale(1/scale, x[firstLayer:]); inRows {
				floats.Scale(scale, rows.Value)
			} else {
				floats.Scale(scale, x[:firstLayer])
			}
			if got, _ := wideNet.Score(rows, x); !(math.Abs(got/plainLoss(wideNet, rows, x)-1) < 1e-6) {
				t.Errorf("at the scale %v the loss is %v, want %v", scale, got, plainLoss(wideNet, rows, x))
			}
		}
	}
}

func TestColumnsOutOfOrderAreAllScored(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 7))
	rows, x := fineRows(5, rng), wideNet.HeNormal(rng)
	slices.Reverse(rows.Index[rows.Start[2]:rows.Start[3]])
	if got, _ := wideNet.Score(rows, x); !(math.Abs(got/plainLoss(wideNet, rows, x)-1) < 1e-6) {
		t.Errorf("the loss is %v, want %v", got, plainLoss(wideNet, rows, x))
	}
}

// A row's privacy rests on this: without it, the sum lacks its clipped gradient and nothing else changes.
func TestRoundingLetsNoRowAffectAnothersClippedGradient(t *testing.T) {
	const count, clip = 9, 0.1
	rng := rand.New(rand.NewPCG(8, 8))
	rows, x := fineRows(count, rng), wideNet.HeNormal(rng)
	rows.Value[rows.Start[3]] = 1e50
	sum := func(chosen ...int) []float64 {
		p, g := must(problem.NewNeural(rows.Select(chosen), make([]int, len(chosen)), 1, wideNet, float64(len(chosen)), 0)), make([]float64, len(x))
		p.Sampled(0, problem.Batch{Clip: clip}, rng).Gradient(0, x, g)
		return g
	}
	rest := sum(0, 1, 2, 3, 4, 5, 6, 7, 8)
	for r := range count {
		g := sum(r)
		if floats.Sub(rest, g); floats.Norm(g, 2) > clip*(1+1e-13) {
			t.Errorf("row %d has a gradient of the norm %v", r, floats.Norm(g, 2))
		}
	}
	if left := floats.Norm(rest, 2); !(left < 1e-14) {
		t.Errorf("the batch's gradient is %v from the sum of its rows'", left)
	}
}

// An inversion rests on this.
func TestRoundingLeavesTheRowWholeInItsGradient(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 9))
	row, x, g := fineRows(2, rng).Select([]int{1}), wideNet.HeNormal(rng), make([]float64, wideNet.Dim())
	must(problem.NewNeural(row, []int{0}, 1, wideNet, 1, 0)).Objective(0).Gradient(0, x, g)
	active := 0
	for unit := range slices.Chunk(g[:wideNet.Hidden*(wideNet.Inputs+1)], wideNet.Inputs+1) {
		if bias := unit[wideNet.Inputs]; bias != 0 {
			active++
			for e, j := range row.Index {
				if got := unit[j] / bias; math.Abs(got/row.Value[e]-1) > 1e-15 {
					t.Fatalf("column %d comes out as %v, want %v", j, got, row.Value[e])
				}
			}
		}
	}
	if active < wideNet.Hidden/4 {
		t.Errorf("only %d units have a gradient", active)
	}
}
