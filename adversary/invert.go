package adversary

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sotto/sotto/internal/kernel"
	"github.com/sotto/sotto/internal/tree"
	"github.com/sotto/sotto/spec"
)

// The attack of Dai et al.'s figures 10 and 11, in closed form: the gradient of
// a linear model's loss on one row is a multiple of that row.
func invertAttack() Attack {
	return Attack{
		Name:    "invert",
		Doc:     "turn the gradients that another attack recovers into a row of the data",
		Against: slices.Concat(subtractAttack.Against, admmFamily),
		Params: []spec.Param{
			{Name: "on", Type: spec.Text, Doc: "the attack that recovers the gradients; the strongest if absent"},
			{Name: "given", Type: spec.Text, Default: "regulariser", Doc: "what it is handed of the victim's objective: nothing, regulariser, or rows for all but the first row too"},
			{Name: "round", Type: spec.Integer, Range: spec.AtLeast(0), Doc: "invert this round's gradient alone; all rounds together if absent"},
		},
		Prepare: prepareInvert,
		Infer:   invert,
	}
}

func prepareInvert(run Public, params spec.Values) (Access, error) {
	base, baseParams, err := underlying(run, params)
	if err != nil {
		return 0, err
	}
	access, err := base.Check(run, baseParams)
	if errors.Is(err, ErrUnfit) {
		return 0, fmt.Errorf("on: %s does not fit %s: leave it out for the strongest that does", base.Name, run.Protocol)
	}
	given, ok := map[string]Access{"nothing": 0, "regulariser": Regulariser, "rows": Regulariser | OtherRows}[params.Text("given")]
	switch {
	case !ok:
		err = tree.Unknown("given", params.Text("given"), []string{"nothing", "regulariser", "rows"})
	case params.Int("round") >= run.Rounds:
		err = fmt.Errorf("round %d is past the run's %d rounds, which count from 0", params.Int("round"), run.Rounds)
	}
	return access | given, err
}

// underlying returns the attack that invert builds on, with its parameters.
func underlying(run Public, params spec.Values) (Attack, spec.Values, error) {
	attacks := slices.DeleteFunc(gradientAttacks(), func(a Attack) bool { return a.Forge != nil || a.Name == "marginal" })
	text := params.Text("on")
	var kinds []spec.Kind
	for _, a := range attacks {
		if kinds = append(kinds, spec.Kind{Name: a.Name, Params: a.Params}); text == "" && a.fits(run.Protocol) {
			text = a.Name
		}
	}
	if text == "" {
		return Attack{}, spec.Values{}, ErrUnfit
	}
	k, values, err := spec.Parse(text, kinds...)
	if err != nil {
		return Attack{}, values, fmt.Errorf("on: %w", err)
	}
	return attacks[k], values, nil
}

func invert(ctx context.Context, v *View) (Guess, error) {
	base, params, err := underlying(v.Public, v.Params)
	if err != nil {
		return Guess{}, err
	}
	inner := *v
	inner.Params = params
	guess, err := base.Infer(ctx, &inner)
	if err != nil {
		return guess, err
	}
	multiples := v.withoutGiven(guess)
	if t := v.Params.Int("round"); v.Params.Has("round") {
		multiples.Values = multiples.First(t + 1).Values[len(multiples.First(t).Values):]
	}
	guess.Row = commonDirection(multiples)
	return guess, nil
}

// withoutGiven returns the guessed gradients, less the parts of them that the adversary knows.
func (v *View) withoutGiven(guess Guess) Series {
	rest, given := Series{v.Dim, slices.Clone(guess.Gradients.Values)}, make([]float64, v.Dim)
	for t := range rest.Len() {
		if v.Mask != nil {
			floats.Sub(rest.At(t), v.Mask)
		}
		if v.Given == nil {
			continue
		}
		copy(given, guess.Points.At(t)) // an unknown point leaves the rest unknown
		if rest.Known(t) && guess.Points.Known(t) {
			v.Given(guess.Points.At(t), given)
		}
		floats.Sub(rest.At(t), given)
	}
	return rest
}

// commonDirection returns the unit vector of which the known rows are most nearly
// multiples, or nil if there are none. It starts from their mean direction, in
// which noise cancels, and then trusts each row as far as it agrees.
func commonDirection(s Series) []float64 {
	var rows [][]float64
	var sizes []float64
	for t := range s.Len() {
		if size := norm(s.At(t)); size > 0 && !math.IsInf(size, 0) {
			rows, sizes = append(rows, s.At(t)), append(sizes, size)
		}
	}
	direction, cosines := make([]float64, s.Width), make([]float64, len(rows))
	for range 12 {
		clear(direction)
		for k, row := range rows {
			weight := 1 / (sizes[k] * (1 + 1e-14 - min(cosines[k]*cosines[k], 1)))
			if cosines[k] < -0.9 { // a regression's slope changes sign
				weight = -weight
			}
			kernel.Axpy(direction, weight, row)
		}
		if len(rows) == 0 {
			return nil
		}
		if norm(direction) == 0 {
			copy(direction, rows[0])
		}
		floats.Scale(1/norm(direction), direction)
		for k, row := range rows {
			cosines[k] = kernel.Dot(row, direction) / sizes[k]
		}
	}
	return direction
}
