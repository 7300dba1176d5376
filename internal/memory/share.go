package memory

import (
	"context"
	"sync"
)

// pool is the memory that pieces of work share.
type pool struct {
	limit func() Limit
	turn  chan struct{} // is held by the first of those that wait for room
	freed chan struct{} // tells it that a claim has ended

	mu      sync.Mutex
	claims  map[*share]float64
	waiting int
}

func newPool(limit func() Limit) *pool {
	return &pool{limit: limit, turn: make(chan struct{}, 1), freed: make(chan struct{}, 1), claims: map[*share]float64{}}
}

var process = newPool(processLimit)

// share is one try at a piece of work.
type share struct {
	*pool
	giveWay context.CancelFunc
	granted float64 // the bytes that were found free before the try began
	asked   float64 // the sum of its needs so far
	crowded bool    // a need did not fit beside the other work
}

type shareKey struct{}

// Share does a piece of work beside others. If one of its claims does not fit
// beside theirs, its context ends, and it is done again from the start once there
// is room. So it must make its claims before it has any effect.
//
// Work never waits while it holds memory or a lock, so no two can wait for each other.
func Share[T any](ctx context.Context, work func(context.Context) (T, error)) (T, error) {
	if ctx.Value(shareKey{}) != nil {
		return work(ctx)
	}
	return shareIn(ctx, process, work)
}

func shareIn[T any](ctx context.Context, p *pool, work func(context.Context) (T, error)) (result T, err error) {
	s := &share{pool: p}
	for {
		if s.try(ctx, func(ctx context.Context) { result, err = work(ctx) }); !s.crowded {
			return result, err
		}
		result = *new(T) // so that its memory is free meanwhile
		if s, err = p.await(ctx, s.asked); err != nil {
			return result, err
		}
	}
}

func (s *share) try(ctx context.Context, work func(context.Context)) {
	ctx, s.giveWay = context.WithCancel(context.WithValue(ctx, shareKey{}, s))
	defer s.giveWay()
	defer s.release()
	work(ctx)
}

func (s *share) claim(need Need) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.asked += need.Bytes; s.asked <= s.granted {
		return nil
	}
	limit, others := s.limit(), s.besides(s)
	_, started := s.claims[s]
	switch queues := s.waiting > 0 && !started; {
	case need.Bytes > limit.room() || others == 0 && !queues:
		if err := check(need, limit); err != nil {
			return err
		}
	case queues || !fits(others+need.Bytes, limit):
		s.crowded = true
		s.giveWay()
		return context.Canceled
	}
	s.claims[s] = max(s.claims[s], need.Bytes)
	return nil
}

// besides returns the claims of all other work. What that has taken of them is also
// in use, and so counts twice, which at worst makes some work wait.
func (p *pool) besides(s *share) (bytes float64) {
	for other, claim := range p.claims {
		if other != s {
			bytes += claim
		}
	}
	return bytes
}

func (s *share) release() {
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.claims, s)
	select {
	case s.freed <- struct{}{}:
	default:
	}
}

// await returns a share of so many bytes once they are free, or once no other work has a claim.
func (p *pool) await(ctx context.Context, bytes float64) (*share, error) {
	p.countWaiting(1)
	defer p.countWaiting(-1)
	select {
	case p.turn <- struct{}{}:
		defer func() { <-p.turn }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	for {
		if s := p.admit(bytes); s != nil {
			return s, nil
		}
		select {
		case <-p.freed:
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}

func (p *pool) countWaiting(change int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.waiting += change
}

// admit returns nil if the work must wait.
func (p *pool) admit(bytes float64) *share {
	p.mu.Lock()
	defer p.mu.Unlock()
	s := &share{pool: p}
	if fits(p.besides(s)+bytes, p.limit()) {
		s.granted = bytes
	} else if len(p.claims) > 0 {
		return nil
	}
	p.claims[s] = bytes
	return s
}
