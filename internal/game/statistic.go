package game

import (
	"cmp"
	"context"
	"errors"
	"math"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/sotto/sotto/internal/kernel"
	"github.com/sotto/sotto/internal/memory"
)

// statistic holds a weight for each number of the view.
type statistic []float64

func (s statistic) of(view []float64) float64 { return kernel.Dot(s, view) }

// window is a stretch [from, to) of the view, with the earlier numbers, from
// since on, on which its noise is taken to depend.
type window struct {
	since, from, to int
	shift           []float64 // of [since, to), from world 0 to world 1
}

// lesson is how the view's noise is learned, and from how many runs.
type lesson struct {
	windows []window // nil if the view is too large
	whole   bool     // there is one window; otherwise each round depends on the last alone
	runs    int
}

// planLesson affords what it can. Starts holds where each round begins in the view,
// and then its length. The statistic loses about half of width/runs of its power,
// so the runs are a multiple of the widest window.
func planLesson(starts []int, trials int) lesson {
	const mostNumbers = 20e6
	multiple, work, size := 6, 2e9, starts[len(starts)-1]
	if trials >= manyTrials {
		multiple, work = 12, 2e10
	}
	var byRound []window
	for t := range len(starts) - 1 {
		byRound = append(byRound, window{since: starts[max(t-1, 0)], from: starts[t], to: starts[t+1]})
	}
	for _, l := range []lesson{{windows: []window{{to: size}}, whole: true}, {windows: byRound}} {
		widest, squares := 0, 0.0
		for _, w := range l.windows {
			widest, squares = max(widest, w.to-w.since), squares+float64(w.to-w.since)*float64(w.to-w.since)
		}
		if l.runs = multiple * max(widest, 100); float64(l.runs)*squares <= work && float64(l.runs)*float64(size) <= mostNumbers {
			return l
		}
	}
	return lesson{}
}

// bytes is what the lesson holds for a view of so many numbers: its runs, and a window's covariance with two factors.
func (l lesson) bytes(size int) float64 {
	widest := 0
	for _, w := range l.windows {
		widest = max(widest, w.to-w.since)
	}
	return 8 * float64(l.runs*size+3*widest*widest)
}

// learn chooses the test, and returns it with the gap between the worlds in deviations of its statistic.
func (a *arena) learn(ctx context.Context, l lesson, trials int) (t test, mu float64, err error) {
	if err := memory.Claim(ctx, memory.Need{Bytes: l.bytes(a.layout.size()), What: "the game", Fix: "use fewer rounds or agents"}); err != nil {
		return t, 0, err
	}
	if l.whole {
		l.windows[0].shift, err = a.shift(ctx)
	} else {
		err = a.freshShifts(ctx, l.windows)
	}
	if err != nil {
		return t, 0, err
	}
	noise, err := a.noise(ctx, l.runs)
	if err != nil {
		return t, 0, err
	}
	s, err := discriminant(ctx, noise, l.windows)
	if err != nil {
		return t, 0, err
	}
	// The same noise in both worlds shows the gap exactly.
	scores, err := a.scores(ctx, s, [2]stage{rehearsed, rehearsed}, max(200, trials/8))
	if err != nil {
		return t, 0, err
	}
	return chooseTest(s, scores, a.claim), separation(scores), nil
}

// scores returns a statistic's values on so many runs of each world.
func (a *arena) scores(ctx context.Context, s statistic, stages [2]stage, count int) (scores [2][]float64, err error) {
	for world := 0; world < 2 && err == nil; world++ {
		scores[world] = make([]float64, count)
		err = a.sample(ctx, count, func(k int) draw { return draw{world: world, stage: stages[world], k: k} },
			func(k int, view []float64) { scores[world][k] = s.of(view) })
	}
	return scores, err
}

func separation(scores [2][]float64) float64 {
	low, lowVariance := stat.MeanVariance(scores[0], nil)
	high, highVariance := stat.MeanVariance(scores[1], nil)
	if high <= low {
		return 0
	}
	return (high - low) / math.Sqrt((lowVariance+highVariance)/2)
}

// shift returns the mean change in the view from world 0 to world 1. Pairs of
// runs share their noise, so where the run is linear one pair would do.
func (a *arena) shift(ctx context.Context) ([]float64, error) {
	const pairs = 32
	mean, views := make([]float64, a.layout.size()), make([][]float64, pairs)
	for world, sign := range []float64{-1, 1} {
		if err := a.sample(ctx, pairs, func(k int) draw { return draw{world: world, stage: paired, k: k} },
			func(k int, view []float64) { views[k] = append(views[k][:0], view...) }); err != nil {
			return nil, err
		}
		for _, view := range views {
			floats.AddScaled(mean, sign/pairs, view)
		}
	}
	return mean, nil
}

// freshShifts gives each round's window the shift from the secret of the last round
// on. Where a round depends on the last alone, the earlier shift adds nothing
// but the errors of the learned covariance, which would swamp a long run.
func (a *arena) freshShifts(ctx context.Context, byRound []window) error {
	var never []float64
	from := func(round int) draw { return draw{world: 1, stage: paired, oppositeUntil: round} }
	err := a.sample(ctx, 1, func(int) draw { return from(math.MaxInt) }, func(_ int, view []float64) { never = slices.Clone(view) })
	if err != nil {
		return err
	}
	return a.sample(ctx, len(byRound), func(t int) draw { return from(t - 1) }, func(t int, view []float64) {
		w := &byRound[t]
		w.shift = floats.SubTo(make([]float64, w.to-w.since), view[w.since:w.to], never[w.since:w.to])
	})
}

// noise returns each number of the view in so many runs, less its mean.
func (a *arena) noise(ctx context.Context, runs int) ([][]float64, error) {
	columns := slices.Collect(slices.Chunk(make([]float64, a.layout.size()*runs), runs))
	err := a.sample(ctx, runs, func(k int) draw { return draw{stage: studied, k: k} }, func(k int, view []float64) {
		for c, v := range view {
			columns[c][k] = v
		}
	})
	for _, column := range columns {
		floats.AddConst(-stat.Mean(column, nil), column)
	}
	return columns, err
}

// discriminant returns Fisher's: the inverse of the noise's covariance, times the
// shift. Under normal noise it is the log-likelihood ratio, and so the best test.
// The ratio is summed over the windows, each given what it depends on.
func discriminant(ctx context.Context, noise [][]float64, windows []window) (statistic, error) {
	weights := make(statistic, len(noise))
	for _, w := range windows {
		if w.from == w.to {
			continue
		}
		part := slices.Clone(w.shift)
		upper, err := factorCovariance(ctx, noise[w.since:w.to], part)
		if err != nil {
			return nil, err
		}
		blas64.Trsv(blas.Trans, upper, blas64.Vector{N: len(part), Data: part, Inc: 1})
		clear(part[:w.from-w.since])
		blas64.Trsv(blas.NoTrans, upper, blas64.Vector{N: len(part), Data: part, Inc: 1})
		floats.Add(weights[w.since:w.to], part)
	}
	return weights, nil
}

// factorCovariance returns the Cholesky factor of the columns' covariance. A
// ridge, far above rounding and far below any real noise, covers the numbers that others fix.
func factorCovariance(ctx context.Context, columns [][]float64, shift []float64) (blas64.Triangular, error) {
	const ridge, block = 1e-11, 8
	size, runs := len(columns), float64(len(columns[0]))
	covariance := mat.NewSymDense(size, nil)
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for first := 0; first < size; first += block {
		group.Go(func() error {
			for j := first; j < size && ctx.Err() == nil; j++ { // the block stays in the cache
				for i := first; i < min(first+block, j+1); i++ {
					covariance.SetSym(i, j, kernel.Dot(columns[i], columns[j])/runs)
				}
			}
			return ctx.Err()
		})
	}
	if err := group.Wait(); err != nil {
		return blas64.Triangular{}, err
	}
	for k, gap := range shift {
		covariance.SetSym(k, k, cmp.Or((1+ridge)*covariance.At(k, k)+ridge*gap*gap, 1))
	}
	var factors mat.Cholesky
	if !factors.Factorize(covariance) {
		return blas64.Triangular{}, errors.New("the view's numbers are too large to compare")
	}
	var upper mat.TriDense
	factors.UTo(&upper)
	return upper.RawTriangular(), nil
}
