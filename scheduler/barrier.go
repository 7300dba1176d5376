package scheduler

import (
	"sync"
	"sync/atomic"
)

// barrier is where the lanes meet after each exchange.
type barrier struct {
	lanes int32
	spin  bool // false when the lanes outnumber the cores

	_       [64]byte
	arrived atomic.Int32
	_       [64]byte
	turn    atomic.Uint32
	broken  atomic.Bool
	_       [64]byte

	parked atomic.Int32
	mu     sync.Mutex
	woken  sync.Cond
}

func newBarrier(lanes int, spin bool) *barrier {
	b := &barrier{lanes: int32(lanes), spin: spin}
	b.woken.L = &b.mu
	return b
}

// wait blocks until every lane has arrived, and the last of them has run
// between. It returns false if the barrier is broken.
func (b *barrier) wait(s *spinner, between func()) bool {
	turn := b.turn.Load()
	if b.arrived.Add(1) == b.lanes {
		b.arrived.Store(0)
		between()
		b.turn.Add(1)
		b.wake()
		return !b.broken.Load()
	}
	waiting := func() bool { return b.turn.Load() == turn && !b.broken.Load() }
	if b.spin && s.outlasts(waiting) {
		return !b.broken.Load()
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	b.parked.Add(1)
	for waiting() {
		b.woken.Wait()
	}
	b.parked.Add(-1)
	return !b.broken.Load()
}

// abandon breaks the barrier, which releases every lane now and later.
func (b *barrier) abandon() {
	b.broken.Store(true)
	b.wake()
}

func (b *barrier) wake() {
	if b.parked.Load() > 0 {
		b.mu.Lock()
		b.woken.Broadcast()
		b.mu.Unlock()
	}
}
