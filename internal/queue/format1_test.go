package queue

import (
	"math"
	"os"
	"strconv"
	"testing"

	"github.com/sotto/sotto/internal/sweep"
	"github.com/sotto/sotto/internal/sweep/sweeptest"
)

func TestWorkersKeepTheDefaultsOfFormat1(t *testing.T) {
	r, dir := newRig(t), t.TempDir()
	if err := os.CopyFS(dir, os.DirFS("../../testdata/format1-defaults/sweep")); err != nil {
		t.Fatal(err)
	}
	s := r.dispatch(`{n: 40, rounds: 20, graph: "digraph:degree=2", adversary: curious, seeds: 3, every: 10, vary: {protocol: [push-subgradient, pushsum]}}`, dir)
	r.work(Worker{})
	s.wait()
	got := sweeptest.Rows(t, dir, "runs.csv")
	for k, want := range sweeptest.Rows(t, dir, "expected-runs.csv") {
		ratio := must(strconv.ParseFloat(got[k]["distance"], 64)) / must(strconv.ParseFloat(want["distance"], 64))
		if math.Abs(ratio-1) > 1e-7 || got[k][sweep.AttackLeaked] != want[sweep.AttackLeaked] {
			t.Errorf("run %d is %v, want %v", k, got[k], want)
		}
	}
}
