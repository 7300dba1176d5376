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

// The sizes of one fit, which bound its cost in any dimension.
const (
	fewestClues = 6
	mostClues   = 200
	mostAxes    = 40 // along which the gradient may be linear in the point
	curvedAxes  = 5  // and quadratic
	mostEntries = 8  // of the gradient
)

// fitter is one way to estimate the constant.
type fitter func(clues []clue) estimate

// fitConstant tries stretches of all ages, since early clues have the more
// leverage and late ones the simpler gradient. It returns the surest estimate,
// and the way to it. The doubt of all but the latest stretch is multiplied by distrust.
func fitConstant(clues []clue, distrust float64) (estimate, fitter) {
	ways := []fitter{func(clues []clue) estimate { return fitMoves(clues) }, fitOneRow}
	for first := len(clues) / 2; ; first /= 4 {
		end := min(len(clues), max(6*first, first+80))
		ways = append(ways, func(clues []clue) estimate {
			e := fitSmooth(clues[first:end])
			if first < len(clues)/2 {
				e.doubt *= distrust
			}
			return e
		})
		if first < 4 {
			break
		}
	}
	best, surest := noEstimate, ways[0]
	for _, way := range ways {
		if e := way(clues); e.doubt < best.doubt {
			best, surest = e, way
		}
	}
	return best, surest
}

// fitOneRow is exact for any loss on one row. The gradient then moves along the
// ridge's direction and the row, which lies in the span of any one clue.
func fitOneRow(clues []clue) estimate {
	if len(clues) == 0 {
		return noEstimate
	}
	end := clues[len(clues)-1]
	return fitMoves(clues, end.base, end.lever, end.point)
}

// fitMoves suits a piecewise linear loss. Unless it crosses a kink, the
// gradient then moves from one clue to the next by a multiple of the point's
// move, which is the ridge's, and along any directions that are allowed besides.
// The moves that fit that best give k exactly.
func fitMoves(clues []clue, allowed ...[]float64) estimate {
	if len(clues) < fewestClues || len(clues[0].base) < 3+len(allowed) { // in fewer dimensions anything fits
		return noEstimate
	}
	move := func(to, from []float64) []float64 { return floats.SubTo(make([]float64, len(to)), to, from) }
	var each []estimate
	for _, k := range spread(1, len(clues), mostClues) {
		now, last, ridge := clues[k], clues[k-1], span{tolerance: 1e-10}
		ridge.add(move(now.point, last.point))
		for _, direction := range allowed {
			ridge.add(slices.Clone(direction))
		}
		base, lever := move(now.base, last.base), move(now.lever, last.lever)
		ridge.strip(base)
		ridge.strip(lever)
		if e := balanceOut(base, lever); finite([]float64{e.value, e.doubt}) {
			each = append(each, e)
		}
	}
	slices.SortStableFunc(each, func(a, b estimate) int { return cmp.Compare(a.doubt, b.doubt) })
	if len(each) < fewestClues-1 {
		return noEstimate
	}
	// With a smooth loss, the best moves may be so by luck, but then they disagree.
	each = each[:max(len(each)/20, fewestClues-1)]
	doubt := each[len(each)-1].doubt
	slices.SortStableFunc(each, func(a, b estimate) int { return cmp.Compare(a.value, b.value) })
	return estimate{each[len(each)/2].value, 3 * max(doubt, each[len(each)-2].value-each[1].value)}
}

// balanceOut finds the k that makes base + k·lever shortest, and leaves that in base.
// The errors of a model are far from independent, so more of them earn no credit.
func balanceOut(base, lever []float64) estimate {
	k := -kernel.Dot(base, lever) / kernel.Dot(lever, lever)
	kernel.Axpy(base, k, lever)
	return estimate{k, norm(base) / norm(lever)}
}

// fitSmooth estimates k beside a polynomial in the point, by reweighted least squares.
func fitSmooth(clues []clue) estimate {
	if len(clues) < fewestClues {
		return noEstimate
	}
	var base, lever, points, bases, levers [][]float64
	for _, k := range spread(0, len(clues), mostClues) {
		base, lever, points = append(base, clues[k].base), append(lever, clues[k].lever), append(points, clues[k].point)
	}
	for _, k := range largestEntries(lever) {
		bases, levers = append(bases, column(base, k)), append(levers, column(lever, k))
	}
	features, weights := polynomial(points, len(points)/2), ones(len(points))
	e, misfits := regress(features, bases, levers, weights)
	if misfits != nil {
		reweigh(weights, misfits)
		e, _ = regress(features, bases, levers, weights)
	}
	return e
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
	if !(kernel.Dot(lever, lever) > 1e-24*size) {
		return noEstimate, nil
	}
	e, misfits := balanceOut(base, lever), make([]float64, len(weights))
	for i, v := range base {
		misfits[i%len(weights)] += v * v
	}
	for i, w := range weights {
		misfits[i] = math.Sqrt(misfits[i]) / w
	}
	return e, misfits
}
