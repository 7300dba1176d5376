package dataset

import (
	"context"
	"fmt"

	"github.com/sotto/sotto/internal/dataset/scaling"
	"github.com/sotto/sotto/internal/memory"
	"github.com/sotto/sotto/problem"
)

// Scale is the key scale. The zero value leaves rows as they are.
type Scale struct {
	Max, Standard bool // how the columns are scaled
	UnitRows      bool
	// By holds public bounds in place of the largest values: one for all the
	// columns of numbers, or one for each.
	By []float64
	// WithHoldout lets the held-out rows count in the factors and the categories.
	WithHoldout bool
}

// scale finds the factors in the basis, and applies them to all rows.
func (d *Split) scale(ctx context.Context, plan Plan, basis problem.Rows) (err error) {
	s := scaling.Scaling{Intercept: plan.Intercept, UnitRows: plan.Scale.UnitRows}
	switch {
	case plan.Scale.By != nil:
		if s.Divisor, err = d.spreadBounds(plan.Scale.By); err != nil {
			return err
		}
	case plan.Scale.Max:
		s.Divisor, d.Fitted = scaling.Largest(basis), true
	case plan.Scale.Standard:
		s.Shift, s.Divisor = scaling.Standard(basis)
		d.Fitted = true
		const entry = 12 // bytes
		need := memory.Need{Bytes: entry * float64(s.Entries(d.Train)+s.Entries(d.Test)), What: "standard fills in every zero, which", Fix: "use -scale max"}
		if err := memory.Claim(ctx, need); err != nil {
			return err
		}
	}
	d.Scaling = s
	if d.Train, d.Shortened = s.Apply(d.Train); d.Tested {
		d.Test, _ = s.Apply(d.Test)
	} else {
		d.Test = d.Train
	}
	return nil
}

// spreadBounds returns a divisor for each feature. A category's is 1.
func (d *Split) spreadBounds(bounds []float64) ([]float64, error) {
	divisors, numbers := make([]float64, d.Train.Dim), 0
	for j := range divisors {
		if divisors[j] = 1; d.Categories == nil || d.Categories[j] == "" {
			divisors[j] = bounds[numbers%len(bounds)]
			numbers++
		}
	}
	if len(bounds) != 1 && len(bounds) != numbers {
		return nil, fmt.Errorf("by lists %d bounds, but the data has %d columns of numbers: give one for all, or one for each", len(bounds), numbers)
	}
	return divisors, nil
}
