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

// Tap passes captures to another goroutine over a bounded queue. When the
// queue is full the run waits: nothing is dropped.
type Tap struct {
	on         func(from, to int) bool
	senders    []int32
	exchanges  []Exchange
	seen       []bool
	links      [][2]int32 // those crossed, where some exchange has parts
	arcs       []int32    // their numbers
	found      bool       // whether the above are those of an earlier exchange
	free, full chan *Capture
	cut        chan struct{}
	once       sync.Once
}

// Tap returns a tap on the links for which on holds. Call it before the run.
func (p *Post) Tap(on func(from, to int) bool) *Tap {
	numbers := 1 // in the largest capture
	for _, c := range p.channels {
		numbers = max(numbers, p.agents*c.Width+c.arcs*c.PerLink)
	}
	size := min(max(queueBytes/(8*numbers), 1), maxQueue)
	t := &Tap{
		on: on, seen: make([]bool, p.agents),
		free: make(chan *Capture, size), full: make(chan *Capture, size), cut: make(chan struct{}),
	}
	for _, c := range p.channels {
		c.Network = nil
		t.exchanges = append(t.exchanges, c.Exchange)
	}
	for range size {
		t.free <- &Capture{Payloads: []float64{}}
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

func (t *Tap) capture(ctx context.Context, p *Post) {
	c, s := t.reserve(ctx), &p.now
	if c == nil {
		return
	}
	if !t.found || !p.fixed || p.faulty {
		t.findSenders(s)
		if t.found = true; p.drafts.stride > 0 {
			t.findLinks(s)
		}
	}
	*c = Capture{
		Round: s.round, Phase: s.phase, Width: s.Width, PerLink: s.PerLink, Exchanges: t.exchanges,
		Senders: c.Senders[:0], Payloads: c.Payloads[:0], Links: c.Links[:0], Parts: c.Parts[:0],
	}
	if !s.silent() {
		c.Senders, c.Payloads = append(c.Senders, t.senders...), slices.Grow(c.Payloads, len(t.senders)*s.Width)
		for _, sender := range t.senders {
			c.Payloads = append(c.Payloads, s.payload(int(sender))...)
		}
	}
	if s.PerLink > 0 {
		c.Links, c.Parts = append(c.Links, t.links...), slices.Grow(c.Parts, len(t.arcs)*s.PerLink)
		for _, arc := range t.arcs {
			c.Parts = append(c.Parts, row(s.parts, int(arc), s.PerLink)...)
		}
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

// sees reports whether a message crosses the link, and the link is tapped.
func (t *Tap) sees(s *stage, from, to int) bool {
	f := s.faults
	return t.on(from, to) && (f == nil || !f.asleep(s.round, from) && f.arrives(s.round, from, to) != never)
}

func (t *Tap) findLinks(s *stage) {
	t.links, t.arcs = t.links[:0], t.arcs[:0]
	out := s.links.out
	for _, from := range t.senders {
		for entry := out.Start[from]; entry < out.Start[from+1]; entry++ {
			if to := out.From[entry]; t.sees(s, int(from), int(to)) {
				t.links, t.arcs = append(t.links, [2]int32{from, to}), append(t.arcs, s.links.outArc[entry])
			}
		}
	}
}

func (t *Tap) findSenders(s *stage) {
	clear(t.seen)
	for to := range t.seen {
		from, _ := s.links.in.Row(to)
		for _, j := range from {
			t.seen[j] = t.seen[j] || t.sees(s, int(j), to)
		}
	}
	t.senders = t.senders[:0]
	for j, seen := range t.seen {
		if seen {
			t.senders = append(t.senders, int32(j))
		}
	}
}
