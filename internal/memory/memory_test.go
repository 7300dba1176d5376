package memory

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"sync"
	"testing"
	"testing/synctest"
	"time"
)

func TestARefusalNamesTheCauseTheLimitAndTheFix(t *testing.T) {
	limit := Limit{Bytes: 2 * GiB, Overhead: 2 * GiB, Name: "the ulimit -v", Fix: "raise ulimit -v"}
	err := fmt.Errorf("graph: %w", check(Need{Bytes: 300 * MiB, What: "the run", Fix: "use fewer agents"}, limit))
	const want = "graph: the run needs about 300 MiB of memory, and the ulimit -v of 2.0 GiB leaves 0 MiB: use fewer agents; or raise ulimit -v"
	if !errors.Is(err, ErrShort) || err.Error() != want {
		t.Errorf("got %v", err)
	}
}

func TestWhatIsInUseCountsButNotGarbage(t *testing.T) {
	runtime.GC()
	limit, need := Limit{Bytes: inUse() + 100*MiB}, Need{Bytes: 60 * MiB}
	held := make([]byte, 60*MiB)
	if check(need, limit) == nil {
		t.Error("60 MiB fitted beside 60 MiB in 100")
	}
	runtime.KeepAlive(held)
	if err := check(need, limit); err != nil {
		t.Errorf("once the other 60 MiB were garbage: %v", err)
	}
}

// crowd does pieces of work at once in 100 GiB. Each makes its claims, a second
// apart, and then lasts a minute. It returns the most GiB that were held at once.
func crowd(ctx context.Context, pieces ...[]float64) (most float64, errs []error) {
	p, held := newPool(func() Limit { return Limit{Bytes: 100 * GiB} }), 0.0
	var mu sync.Mutex
	hold := func(change float64) {
		mu.Lock()
		defer mu.Unlock()
		held += change
		most = max(most, held)
	}
	errs = make([]error, len(pieces))
	var group sync.WaitGroup
	for k, claims := range pieces {
		group.Go(func() {
			_, errs[k] = shareIn(ctx, p, func(ctx context.Context) (int, error) {
				for _, gib := range claims {
					if err := Claim(ctx, Need{Bytes: gib * GiB}); err != nil {
						return 0, err
					}
					time.Sleep(time.Second)
				}
				hold(claims[len(claims)-1])
				time.Sleep(time.Minute)
				hold(-claims[len(claims)-1])
				return 0, nil
			})
		})
		synctest.Wait()
	}
	group.Wait()
	return most, errs
}

func TestWorkTakesTurnsOnlyIfItMust(t *testing.T) {
	for name, c := range map[string]struct {
		pieces [][]float64
		most   float64
	}{
		"all fit":                      {[][]float64{{30}, {30}, {30}}, 90},
		"two at a time":                {[][]float64{{40}, {40}, {40}, {40}, {40}}, 80},
		"both outgrow their claims":    {[][]float64{{40, 70}, {40, 70}}, 70},
		"small work queues behind big": {[][]float64{{20}, {90}, {20}}, 90},
	} {
		synctest.Test(t, func(t *testing.T) {
			if most, errs := crowd(t.Context(), c.pieces...); most != c.most || errors.Join(errs...) != nil {
				t.Errorf("%s: %v GiB were held at once, not %v, with the errors %v", name, most, c.most, errs)
			}
		})
	}
}

func TestWorkThatCanNeverFitDoesNotWait(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), 10*time.Second)
		defer cancel()
		_, errs := crowd(ctx, []float64{60}, []float64{101}, []float64{60}, []float64{60})
		if errs[0] != nil || !errors.Is(errs[1], ErrShort) || !errors.Is(errs[2], ctx.Err()) || !errors.Is(errs[3], ctx.Err()) {
			t.Errorf("got %v", errs)
		}
	})
}
