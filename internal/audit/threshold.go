package audit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// confidence is that of a lower bound on ε. Each of its two rates gets half the risk.
const confidence = 0.95

// lowerBound turns a test's hits and false alarms, each out of so many trials,
// into a lower bound on ε. An (ε, δ)-private mechanism has hit rate ≤ e^ε·alarm
// rate + δ, and the rates are bounded by the method of Clopper and Pearson.
func lowerBound(hits, alarms, trials int, delta, confidence float64) float64 {
	risk := (1 - confidence) / 2
	if hits <= alarms {
		return 0
	}
	least := distuv.Beta{Alpha: float64(hits), Beta: float64(trials - hits + 1)}.Quantile(risk)
	most := distuv.Beta{Alpha: float64(alarms + 1), Beta: float64(trials - alarms)}.Quantile(1 - risk)
	return math.Log(max((least-delta)/most, 1))
}

// statistic is larger on the readings of input 1 than on those of input 0.
type statistic func(reading []float64) float64

// test accuses one input wherever the statistic, turned its way, is above a threshold.
type test struct {
	statistic statistic
	accused   int
	threshold float64
}

func (t test) scores(readings [][]float64) []float64 {
	scores := make([]float64, len(readings))
	for k, reading := range readings {
		// A likelihood ratio may be flat, and rounding must not order the scores there.
		scores[k] = float64(2*t.accused-1) * float64(float32(t.statistic(reading)))
	}
	slices.Sort(scores)
	return scores
}

func (t test) bound(readings [2][][]float64, delta float64) float64 {
	guilty, innocent := t.scores(readings[t.accused]), t.scores(readings[1-t.accused])
	return lowerBound(above(guilty, t.threshold), above(innocent, t.threshold), len(guilty), delta, confidence)
}

func above(sorted []float64, threshold float64) int {
	k, _ := slices.BinarySearch(sorted, math.Nextafter(threshold, math.Inf(1)))
	return len(sorted) - k
}

// chooseTest returns the test that gives the highest bound on these readings.
// Its threshold lies midway between an innocent score and the next guilty one.
func chooseTest(readings [2][][]float64, delta float64) (best test) {
	const wary = 0.9999 // a confidence so high that a lucky tail is not chosen
	highest := -1.0
	for _, s := range []statistic{gaussianRatio(readings), laplaceRatio(readings)} {
		for accused := range 2 {
			t := test{statistic: s, accused: accused}
			guilty, innocent := t.scores(readings[accused]), t.scores(readings[1-accused])
			for rank := 0; rank < len(innocent); rank += 1 + rank/8 {
				t.threshold = innocent[len(innocent)-1-rank]
				hits, alarms := above(guilty, t.threshold), above(innocent, t.threshold)
				if hits > 0 {
					t.threshold = (t.threshold + guilty[len(guilty)-hits]) / 2
				}
				// Where no test gives a bound, the one that best tells the inputs apart may on more trials.
				if merit := lowerBound(hits, alarms, len(guilty), delta, wary) + 1e-6*float64(hits-alarms); merit > highest {
					best, highest = t, merit
				}
			}
		}
	}
	return best
}

func entry(readings [][]float64, k int) []float64 {
	values := make([]float64, len(readings))
	for i, reading := range readings {
		values[i] = reading[k]
	}
	return values
}

// gaussianRatio is the log-likelihood ratio if the noise is normal: Fisher's discriminant.
func gaussianRatio(readings [2][][]float64) statistic {
	size := len(readings[0][0])
	var covariance mat.SymDense
	stat.CovarianceMatrix(&covariance, mat.NewDense(len(readings[0]), size, slices.Concat(readings[0]...)), nil)
	shift := make([]float64, size)
	for k := range shift {
		shift[k] = stat.Mean(entry(readings[1], k), nil) - stat.Mean(entry(readings[0], k), nil)
		if covariance.SetSym(k, k, 1.01*covariance.At(k, k)+1e-12*shift[k]*shift[k]); covariance.At(k, k) == 0 {
			covariance.SetSym(k, k, 1) // a round with no reading
		}
	}
	weights := mat.NewVecDense(size, slices.Clone(shift))
	var factors mat.Cholesky
	if factors.Factorize(&covariance) {
		_ = factors.SolveVecTo(weights, mat.NewVecDense(size, shift)) // any weights give a valid test
	}
	return func(reading []float64) float64 { return floats.Dot(weights.RawVector().Data, reading) }
}

// laplaceRatio is the log-likelihood ratio if each round has Laplace noise of its own.
func laplaceRatio(readings [2][][]float64) statistic {
	fits := make([][2]distuv.Laplace, len(readings[0][0]))
	for k := range fits {
		for side := range 2 {
			fits[k][side].Fit(entry(readings[side], k), nil)
		}
	}
	return func(reading []float64) (ratio float64) {
		for k, fit := range fits {
			if scale := fit[0].Scale + fit[1].Scale; scale > 0 {
				ratio += (math.Abs(reading[k]-fit[0].Mu) - math.Abs(reading[k]-fit[1].Mu)) / scale
			}
		}
		return ratio
	}
}
