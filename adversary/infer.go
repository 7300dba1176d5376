package adversary

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/sotto/sotto/internal/kernel"
)

// Infer runs an attack on the views, so many at once. A panic in the attack is
// an error. It returns as soon as the context ends, even if the attack does not.
func Infer(ctx context.Context, a Attack, views []*View, workers int) ([]Guess, error) {
	guesses := make([]Guess, len(views))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(workers)
	for k, v := range views {
		group.Go(func() error {
			var guess Guess // an abandoned attack may still write to it
			err := shielded(ctx, func() (err error) { guess, err = a.Infer(ctx, v); return err })
			if err == nil {
				guesses[k], err = guess, guess.check(v)
			}
			if err == nil {
				guesses[k].Gradients = v.unmasked(guess.Gradients)
			}
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	return guesses, nil
}

// shielded calls f on a goroutine of its own, and waits until it or the context ends.
func shielded(ctx context.Context, f func() error) error {
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	done := make(chan error, 1)
	go report(done, f)
	select {
	case err := <-done:
		if err == nil || ctx.Err() == nil {
			return err
		}
	case <-ctx.Done():
	}
	return context.Cause(ctx)
}

// report sends f's error, however f ends.
func report(done chan<- error, f func() error) {
	err := errors.New("it called runtime.Goexit")
	defer func() {
		if value := recover(); value != nil {
			err = fmt.Errorf("it panicked: %v", value)
		}
		done <- err
	}()
	err = f()
}

func (g Guess) check(v *View) error {
	for _, s := range []Series{g.Gradients, g.Points} {
		if len(s.Values) > 0 && (s.Width != v.Dim || len(s.Values)%v.Dim != 0 || s.Len() > v.Len()) {
			return fmt.Errorf("it guessed %d numbers in rows of %d, but there are %d rounds of %d: start from View.NewGuess", len(s.Values), s.Width, v.Len(), v.Dim)
		}
	}
	if g.Row != nil && len(g.Row) != v.Dim {
		return fmt.Errorf("it guessed a row of %d numbers, not %d", len(g.Row), v.Dim)
	}
	return nil
}

// unmasked returns the gradients less the victim's mask, if that is known.
func (v *View) unmasked(gradients Series) Series {
	if v.Mask != nil {
		gradients.Values = slices.Clone(gradients.Values)
		for t := range gradients.Len() {
			kernel.Axpy(gradients.At(t), -1, v.Mask)
		}
	}
	return gradients
}
