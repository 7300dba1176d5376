package mailbox

import (
	"context"
	"iter"
	"slices"
	"sync"
)

// A tap's queue holds up to maxQueue captures, and fewer, but at least one, if
// they would take more than queueBytes.
const (
	maxQueue   = 64
	queueBytes = 16 << 20
)

// Capture is a copy of what crossed a tap's links in one exchange.
type Capture struct {
	Round, Phase int
	// Senders lists, in ascending order, the agents whose payload crossed a
	// tapped link. A lost message does not cross; a late one is seen when sent.
	Senders []int32
	// Payloads holds their payloads, one after another.
	Payloads []float64
}

// Tap passes captures to another goroutine over a bounded queue. When the
// queue is full the run waits: nothing is dropped.
type Tap struct {
	on         func(from, to int) bool
	senders    []int32
	seen       []bool
	free, full chan *Capture
	cut        chan struct{}
	once       sync.Once
}

// Tap returns a tap on the links for which on holds. Call it before the run.
func (p *Post) Tap(on func(from, to int) bool) *Tap {
	size := min(max(queueBytes/(8*p.agents*p.width), 1), maxQueue)
	t := &Tap{
		on: on, seen: make([]bool, p.agents),
		free: make(chan *Capture, size), full: make(chan *Capture, size), cut: make(chan struct{}),
	}
	for range size {
		t.free <- new(Capture)
	}
	p.taps = append(p.taps, t)
	return t
}

// Captures yields every exchange in order, until the run ends. A capture is
// valid until the next is asked for. Leaving the loop, even by a panic, cuts the tap.
func (t *Tap) Captures() iter.Seq[*Capture] {
	return func(yield func(*Capture) bool) {
		defer t.Cut()
		for c := range t.full {
			if !yield(c) {
				return
			}
			t.free <- c
		}
	}
}

// Cut stops the tap for good, so that the run no longer waits for it. Any
// goroutine may call it.
func (t *Tap) Cut() { t.once.Do(func() { close(t.cut) }) }

func (t *Tap) capture(ctx context.Context, p *Post, round, phase int) {
	c := t.reserve(ctx)
	if c == nil {
		return
	}
	if p.exchange == 0 || !p.fixed || p.faults != nil {
		t.findSenders(p, round)
	}
	c.Round, c.Phase, c.Senders = round, phase, append(c.Senders[:0], t.senders...)
	c.Payloads = slices.Grow(c.Payloads[:0], len(t.senders)*p.width)
	slab := p.slab(p.exchange)
	for _, j := range t.senders {
		c.Payloads = append(c.Payloads, row(slab, int(j), p.width)...)
	}
	t.full <- c
}

// reserve returns an empty capture, or nil once the tap is cut. Cancellation
// cuts a full tap, so that its stream ends rather than has a gap.
func (t *Tap) reserve(ctx context.Context) *Capture {
	select {
	case <-t.cut:
		return nil
	default:
	}
	select {
	case c := <-t.free:
		return c
	default:
	}
	select {
	case c := <-t.free:
		return c
	case <-t.cut:
	case <-ctx.Done():
		t.Cut()
	}
	return nil
}

func (t *Tap) findSenders(p *Post, round int) {
	clear(t.seen)
	f := p.faults
	for to := range p.agents {
		from, _ := p.matrix.Row(to)
		for _, j := range from {
			if !t.seen[j] && t.on(int(j), to) {
				t.seen[j] = f == nil || !f.asleep(round, int(j)) && f.arrives(round, int(j), to) != never
			}
		}
	}
	t.senders = t.senders[:0]
	for j, seen := range t.seen {
		if seen {
			t.senders = append(t.senders, int32(j))
		}
	}
}
