package metrics

import (
	"math"
	"slices"

	"github.com/sotto/sotto/adversary"
	"github.com/sotto/sotto/internal/kernel"
)

// Within is the relative error below which something counts as leaked.
const Within = 0.01

// Victim sets what an attack made of an agent beside the truth. A round in which
// the agent took no gradient has a true gradient of 0.
type Victim struct {
	Agent        int
	Guess, Truth adversary.Guess
}

// Score says how well an attack did. What does not apply, or is not finite, is nil or absent.
type Score struct {
	Name      string `json:"name"`
	Adversary string `json:"adversary"`
	// Given lists the side knowledge that the attack was handed.
	Given []string `json:"given,omitempty"`

	Victims int   `json:"victims"`
	Agents  []int `json:"agents"` // the victims
	// Rounds counts those scored, and Gradients the victims' non-zero gradients in
	// them, before any clipping, noise or mask.
	Rounds    int `json:"rounds"`
	Gradients int `json:"gradients"`
	// Over those gradients, with no guess counted as a guess of 0: the median of
	// ‖guess − truth‖/‖truth‖, the share within 1%, the mean cosine, and the
	// share for which there was a guess.
	RelativeError *float64 `json:"relative_error,omitempty"`
	Leaked        *float64 `json:"leaked,omitempty"`
	Cosine        *float64 `json:"cosine,omitempty"`
	Guessed       *float64 `json:"guessed,omitempty"`
	// DifferencesLeaked is the share of the differences g(2t) − g(t), which no mask
	// hides, within 1%. RowsLeaked is the share of the victims whose row is, up to a factor.
	DifferencesLeaked *float64 `json:"differences_leaked,omitempty"`
	RowsLeaked        *float64 `json:"rows_leaked,omitempty"`
	// Errors holds the error in each of the [Findings] that the attack made.
	Errors map[string]float64 `json:"errors,omitempty"`
	// Rank is that of (b, Ab, …) under a malicious agent's signal. Theorem 6 of Lou
	// et al. needs it to be one less than the number of agents.
	Rank *int `json:"rank,omitempty"`
}

// Judge scores the guesses over the first rounds.
func Judge(victims []Victim, rounds int) Score {
	s := Score{Victims: len(victims), Agents: []int{}, Rounds: rounds, Errors: map[string]float64{}}
	var errors []float64
	cosines, guessed := 0.0, 0.0
	for _, v := range victims {
		s.Agents = append(s.Agents, v.Agent)
		for t := range rounds {
			if m, ok := compareAt(v.Guess.Gradients, v.Truth.Gradients, t); ok {
				errors, cosines = append(errors, m.error), cosines+m.cosine
				if m.guessed {
					guessed++
				}
			}
		}
	}
	s.Gradients = len(errors)
	s.Leaked, s.RelativeError = ifFinite(shareLeaked(errors)), ifFinite(median(errors))
	s.Cosine, s.Guessed = ifFinite(cosines/float64(s.Gradients)), ifFinite(guessed/float64(s.Gradients))
	s.judgeFindings(victims)
	return s
}

// match is how near a guess is to a vector that is not zero.
type match struct {
	error, cosine float64
	guessed       bool
}

// compareAt reports false if the round has nothing to guess.
func compareAt(guess, truth adversary.Series, t int) (match, bool) {
	if t >= truth.Len() {
		return match{}, false
	}
	if t >= guess.Len() {
		return compare(nil, truth.At(t))
	}
	return compare(guess.At(t), truth.At(t))
}

func compare(guess, truth []float64) (match, bool) {
	size := norm(truth)
	if size == 0 || !isFinite(size) {
		return match{}, false
	}
	length := norm(guess)
	if guess == nil || !isFinite(length) {
		return match{error: 1}, true
	}
	squares := 0.0
	for k, v := range truth {
		squares += (guess[k] - v) * (guess[k] - v)
	}
	m := match{error: math.Sqrt(squares) / size, guessed: true}
	if length > 0 {
		m.cosine = max(-1, min(kernel.Dot(guess, truth)/length/size, 1))
	}
	return m, true
}

func norm(x []float64) float64 { return math.Sqrt(kernel.Dot(x, x)) }

func isFinite(v float64) bool { return v-v == 0 }

func ifFinite(v float64) *float64 {
	if !isFinite(v) {
		return nil
	}
	return &v
}

// median sorts the values. That of none is NaN.
func median(values []float64) float64 {
	if len(values) == 0 {
		return math.NaN()
	}
	slices.Sort(values)
	return (values[(len(values)-1)/2] + values[len(values)/2]) / 2
}

func shareLeaked(errors []float64) float64 {
	leaked := 0.0
	for _, e := range errors {
		if e < Within {
			leaked++
		}
	}
	return leaked / float64(len(errors))
}
