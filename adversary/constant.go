package adversary

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sotto/sotto/internal/kernel"
)

// A clue says that base + k·lever is the victim's gradient at the point, for a
// private constant k. Only the right k makes the gradients a function of the
// points, which is how count, balance and kkt find theirs.
type clue struct{ base, lever, point []float64 }

func (c clue) known() bool { return finite(c.base) && finite(c.lever) && finite(c.point) }

// estimate is a constant with its standard error, which is infinite if nothing is known.
type estimate struct{ value, doubt float64 }

var noEstimate = estimate{0, math.Inf(1)}

func (e estimate) or(other estimate) estimate {
	if other.doubt < e.doubt {
		return other
	}
	return e
}

// stretch is the clues from first up to end, and the way to fit them: as they
// are, or by their jumps from one to the next. Most jumps cross no kink, so
// those suit an objective that is only piecewise smooth.
type stretch struct {
	first, end int
	jumps      bool
}

// The sizes of one fit, which bound its cost in any dimension.
const (
	fewestClues = 6
	mostClues   = 200
	mostAxes    = 40 // along which the gradient may be linear in the point
	curvedAxes  = 5  // and quadratic
	mostEntries = 8  // of the gradient
)

// fitConstant tries stretches of all ages, since early clues have the more
// leverage and late ones the simpler gradient, and returns the surest.
func fitConstant(clues []clue) (best estimate, from stretch) {
	best = noEstimate
	for first := len(clues) / 2; ; first /= 4 {
		for _, jumps := range []bool{false, true} {
			s := stretch{first, min(len(clues), max(6*first, first+80)), jumps}
			if e := s.fit(clues); e.doubt < best.doubt {
				best, from = e, s
			}
		}
		if first < 4 {
			return best, from
		}
	}
}

// fit estimates k beside a polynomial in the point, by reweighted least squares.
func (s stretch) fit(clues []clue) estimate {
	if s.end = min(s.end, len(clues)); s.end-s.first < fewestClues {
		return noEstimate
	}
	features, bases, levers := s.columns(clues)
	best, weights := noEstimate, ones(len(features[0]))
	passes := 2
	if s.jumps {
		passes = 6
	}
	for range passes {
		var misfits []float64
		if best, misfits = regress(features, bases, levers, weights); misfits == nil {
			break
		}
		reweigh(weights, misfits)
	}
	return best
}

// columns lays a stretch out for regression, with a row for each clue or jump.
func (s stretch) columns(clues []clue) (features, bases, levers [][]float64) {
	var base, lever, points [][]float64
	picked := spread(s.first+1, s.end, mostClues)
	for _, k := range picked {
		if s.jumps {
			picked = append(picked, k-1)
		}
	}
	for _, k := range picked {
		base, lever, points = append(base, clues[k].base), append(lever, clues[k].lever), append(points, clues[k].point)
	}
	features = polynomial(points, min(s.end-s.first, mostClues)/3)
	for _, k := range largestEntries(lever) {
		bases, levers = append(bases, column(base, k)), append(levers, column(lever, k))
	}
	if s.jumps {
		for _, columns := range [][][]float64{features, bases, levers} {
			for k, c := range columns {
				floats.Sub(c[:len(c)/2], c[len(c)/2:])
				columns[k] = c[:len(c)/2]
			}
		}
	}
	return features, bases, levers
}

// polynomial returns up to limit columns: 1, the points' movements, and products of those.
func polynomial(points [][]float64, limit int) [][]float64 {
	_, moves := axes(points, min(mostAxes, limit-1))
	features := append([][]float64{ones(len(points))}, moves...)
	for a := range min(len(moves), curvedAxes) {
		for b := range a + 1 {
			features = append(features, weighted(moves[a], moves[b]))
		}
	}
	return features[:min(len(features), limit)]
}

func largestEntries(rows [][]float64) []int {
	sizes := make([]float64, len(rows[0]))
	for _, row := range rows {
		for k, v := range row {
			sizes[k] += math.Abs(v)
		}
	}
	order := spread(0, len(sizes), len(sizes))
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(sizes[b], sizes[a]) })
	return order[:min(len(order), mostEntries)]
}

// regress returns the k that brings every base + k·lever nearest to the span of
// the features, and the misfit of each row.
func regress(features, bases, levers [][]float64, weights []float64) (estimate, []float64) {
	explained := span{tolerance: 1e-10}
	for _, feature := range features {
		explained.add(weighted(weights, feature))
	}
	var base, lever []float64
	size := 0.0
	for k := range bases {
		b, l := weighted(weights, bases[k]), weighted(weights, levers[k])
		size += kernel.Dot(l, l)
		explained.strip(b)
		explained.strip(l)
		base, lever = append(base, b...), append(lever, l...)
	}
	leverage := kernel.Dot(lever, lever)
	if !(leverage > 1e-24*size) {
		return noEstimate, nil
	}
	k := -kernel.Dot(base, lever) / leverage
	kernel.Axpy(base, k, lever)
	misfits := make([]float64, len(weights))
	for i, v := range base {
		misfits[i%len(weights)] += v * v
	}
	for i, w := range weights {
		misfits[i] = math.Sqrt(misfits[i]) / w
	}
	// A polynomial's errors are far from independent, so more rows earn no credit.
	return estimate{k, norm(base) / math.Sqrt(leverage)}, misfits
}
