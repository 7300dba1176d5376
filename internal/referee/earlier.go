package referee

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sotto/sotto/adversary"
	"github.com/sotto/sotto/metrics"
)

// scoreEarlier puts an earlier gradient of round 0 in the place of that round's last, if it
// came out and the last did not. Only the last of each round is scored, so a tracker that
// starts from a bare gradient, and adds noise to all later ones, would otherwise pass.
func (t *truth) scoreEarlier(v *metrics.Victim, guesses [][]float64) {
	if len(guesses) == 0 || cameOut(v.Guess.Gradients.At(0), v.Truth.Gradients.At(0)) {
		return
	}
	for k, guess := range guesses[:min(len(guesses), len(t.opening))] {
		if own := t.opening[k]; cameOut(guess, own.gradient) {
			v.Truth.Gradients, v.Truth.Points = withFirst(v.Truth.Gradients, own.gradient), withFirst(v.Truth.Points, own.point)
			v.Guess.Gradients, v.Guess.Points = withFirst(v.Guess.Gradients, guess), withFirst(v.Guess.Points, slices.Repeat([]float64{math.NaN()}, len(guess)))
			return
		}
	}
}

// cameOut reports whether a guess is within 1% of a gradient. In several dimensions
// the direction is enough, since a clip hides only the size.
func cameOut(guess, gradient []float64) bool {
	size := floats.Norm(gradient, 2)
	if len(guess) > 1 {
		guess = floats.ScaleTo(make([]float64, len(guess)), size/floats.Norm(guess, 2), guess)
	}
	return floats.Distance(guess, gradient, 2) < metrics.Within*size
}

// withFirst returns a copy of a series with another vector for round 0.
func withFirst(s adversary.Series, first []float64) adversary.Series {
	s.Values = slices.Concat(first, s.Values[s.Width:])
	return s
}
