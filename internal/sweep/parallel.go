package sweep

import (
	"context"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
)

// each calls do for 0 to count-1, on jobs goroutines, until one call fails.
func each(ctx context.Context, jobs, count int, do func(context.Context, int) error) error {
	group, ctx := errgroup.WithContext(ctx)
	var next atomic.Int64
	for range min(jobs, count) {
		group.Go(func() error {
			for ctx.Err() == nil {
				k := int(next.Add(1)) - 1
				if k >= count {
					return nil
				}
				if err := do(ctx, k); err != nil {
					return err
				}
			}
			return ctx.Err()
		})
	}
	return group.Wait()
}

// readAhead calls read for 0 to count-1 on jobs goroutines, and use with each
// value in order, so that sums do not depend on jobs. It stops at the first error
// in that order. Each goroutine is at most a few values ahead.
func readAhead[T any](ctx context.Context, jobs, count int, read func(int) (T, error), use func(T) error) error {
	type result struct {
		value T
		err   error
	}
	var readers sync.WaitGroup
	defer readers.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	ready := make([]chan result, min(jobs, count))
	for first := range ready {
		ready[first] = make(chan result, 4)
		readers.Go(func() {
			for k := first; k < count && ctx.Err() == nil; k += len(ready) {
				value, err := read(k)
				select {
				case ready[first] <- result{value, err}:
				case <-ctx.Done():
				}
			}
		})
	}
	for k := range count {
		select {
		case next := <-ready[k%len(ready)]:
			if next.err != nil {
				return next.err
			}
			if err := use(next.value); err != nil {
				return err
			}
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return nil
}
