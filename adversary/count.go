package adversary

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Against Algorithm 1 of Lou et al. The residual is 0 unless the agent updated,
// which gives away κ_i and the count r. Then the gradient is (c + r)·R, and only c is left to fit.
var countAttack = Attack{
	Name:    "count",
	Doc:     "count the updates, and fit the private constant of the step",
	Against: []string{"async-hetero"},
	Infer:   count,
}

func count(_ context.Context, v *View) (Guess, error) {
	guess, r := v.NewGuess(), v.Residual()
	kappa, rate := updates(v)
	counts, sofar := make([]float64, v.Len()), 0.0
	var clues []clue
	for t, bit := range kappa {
		switch bit {
		case 0:
		case 1:
			sofar++
			counts[t] = sofar
			scale(guess.Gradients.At(t), sofar, r.At(t))
			if !projected(v, v.Sent.At(t+1), r.At(t)) {
				clues = append(clues, clue{guess.Gradients.At(t), r.At(t), v.Sent.At(t)})
			}
		default:
			sofar += rate
		}
	}
	fitted, _ := fitConstant(clues)
	c := max(fitted.value, 0)
	for t, bit := range kappa {
		if bit == 1 {
			scale(guess.Gradients.At(t), c+counts[t], r.At(t))
			copy(guess.Points.At(t), v.Sent.At(t))
		}
	}
	guess.Secrets = map[string][]float64{"kappa": kappa, "c": {c}}
	return guess, nil
}

// updates returns whether the victim updated in each round, or NaN where that
// was not seen, and the share of the seen rounds in which it did.
func updates(v *View) (kappa []float64, rate float64) {
	kappa, idle := unknown(v.Len()), make([]float64, v.Dim)
	seen, fired := 0.0, 0.0
	for t := range kappa {
		if !v.Mixed.Known(t) || !v.Sent.Known(t+1) {
			continue
		}
		copy(idle, v.Mixed.At(t))
		v.Project(idle)
		floats.Sub(idle, v.Sent.At(t+1))
		if kappa[t] = 0; !negligible(idle, v.Mixed.At(t)) {
			kappa[t] = 1
		}
		seen, fired = seen+1, fired+kappa[t]
	}
	return kappa, fired / max(seen, 1)
}

// projected reports whether the constraint may have cut short the step that led
// to x: whether a little more of the same step would leave the set.
func projected(v *View, x, residual []float64) bool {
	beyond := floats.AddScaledTo(make([]float64, len(x)), x, -1e-3, residual)
	inside := slices.Clone(beyond)
	v.Project(inside)
	return !slices.Equal(inside, beyond)
}
