package random_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sotto/sotto/internal/random"
	"github.com/sotto/sotto/internal/testenv"
)

// fitsNormal tests counts in bins of a width, whose middle edge is 0 and whose outermost
// are open. It has a false alarm once in a million.
func fitsNormal(counts []float64, width, draws float64) bool {
	misfit, half := 0.0, len(counts)/2
	for k, got := range counts {
		place := float64(max(k-half, half-1-k))
		share := distuv.UnitNormal.Survival(place * width)
		if k > 0 && k < len(counts)-1 {
			share -= distuv.UnitNormal.Survival((place + 1) * width)
		}
		want := share * draws
		misfit += (got - want) * (got - want) / want
	}
	return distuv.ChiSquared{K: float64(len(counts) - 1)}.Survival(misfit) > 1e-6
}

// The ziggurat's tail begins near 4.04, so the coarse bins reach into it.
func checkNormal(t *testing.T, draws int, reach float64) {
	const fineWidth, coarseWidth = 0.01, 0.25
	fine, coarse := make([]float64, 700), make([]float64, 2*int(reach/coarseWidth)+2)
	count := func(bins []float64, place float64) {
		bins[min(max(int(place+1000)-1000+len(bins)/2, 0), len(bins)-1)]++
	}
	x, r := make([]float64, 10_000), random.New(1, "normal").Rand()
	for range draws / len(x) {
		clear(x)
		random.AddNormal(x, 1, r)
		for _, v := range x {
			count(fine, v/fineWidth)
			count(coarse, v/coarseWidth)
		}
	}
	if !fitsNormal(fine, fineWidth, float64(draws)) || !fitsNormal(coarse, coarseWidth, float64(draws)) {
		t.Errorf("the draws are not normal: by quarters, they fall %v", coarse)
	}
}

func TestBulkNoiseIsNormal(t *testing.T) { checkNormal(t, 20_000_000, 4.5) }

func TestBulkNoiseIsNormalFarIntoItsTails(t *testing.T) {
	testenv.Long(t)
	checkNormal(t, 2_000_000_000, 5.5)
}

func TestBulkNoiseIsAddedScaledAndIndependent(t *testing.T) {
	const n = 250_000
	r := random.New(2, "normal").Rand()
	x, y := slices.Repeat([]float64{7}, n), make([]float64, n)
	random.AddNormal(x, 3, r)
	for k := range y { // the first draw of a call is as good as any
		random.AddNormal(y[k:k+1], 1, r)
	}
	mean, deviation := stat.MeanStdDev(x, nil)
	for name, miss := range map[string]float64{
		"the mean": (mean - 7) / 3, "the deviation": deviation/3 - 1, "a first draw's deviation": stat.StdDev(y, nil) - 1,
		"the correlation of neighbours": stat.Correlation(x[1:], x[:n-1], nil), "the correlation of calls": stat.Correlation(y[1:], y[:n-1], nil),
	} {
		if math.Abs(miss) > 5/math.Sqrt(n) {
			t.Errorf("%s is off by %v", name, miss)
		}
	}
}

// Saved scenarios replay through these draws.
func TestBulkNoiseKeepsItsValues(t *testing.T) {
	x := make([]float64, 5000)
	random.AddNormal(x, 1, random.New(1, "normal").Rand())
	if first, last := x[0], x[len(x)-1]; math.Abs(first-0.5963248655) > 1e-9 || math.Abs(last-0.5890016489) > 1e-9 {
		t.Errorf("the draws run from %v to %v", first, last)
	}
}
