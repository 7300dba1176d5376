package results

import (
	"github.com/sotto/sotto/adversary"
	"github.com/sotto/sotto/metrics"
)

// errorByRound returns the median relative error of the gradients, in up to so
// many spans of the rounds, with the round at which each span starts.
func errorByRound(victims []metrics.Victim, rounds, spans int) (starts, errors []float64) {
	length, parts := (rounds-1)/spans+1, make([]metrics.Victim, len(victims))
	for first := 0; first < rounds; first += length {
		onward := func(s adversary.Series) adversary.Series {
			s.Values = s.Values[len(s.First(first).Values):]
			return s
		}
		for k, v := range victims {
			parts[k].Guess.Gradients, parts[k].Truth.Gradients = onward(v.Guess.Gradients), onward(v.Truth.Gradients)
		}
		if median := metrics.Judge(parts, min(length, rounds-first)).RelativeError; median != nil {
			starts, errors = append(starts, float64(first)), append(errors, *median)
		}
	}
	return starts, errors
}
