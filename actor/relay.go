package actor

import (
	"fmt"
	"iter"
	"runtime/debug"
)

// Relay is some agents that take turns on one thread. Each is a goroutine with a
// channel inbox. When one has dealt with a delivery, it puts the next in its
// successor's inbox and hands over the thread; the last hands it back to the caller.
// The Go scheduler, whose global lock would keep a run from scaling, is not involved.
//
// The zero value has no agents. Calls must not overlap, and none may come from a
// goroutine that is locked to its thread.
type Relay struct {
	members []member
	address func(k int) bool

	// All the goroutines but the running one wait in a circular queue, the caller's among them.
	seats  []seat
	head   int
	oddLap bool

	ended bool
	fault string // a panic that was not a machine's, with its stack
}

const (
	ahead      = 3   // an agent's stack is prefetched this many deliveries early
	manyAgents = 512 // in a relay this large, so is the rest of its footprint
)

type member struct {
	inbox chan *Delivery
	footprint
}

// seat is the two ends of an [iter.Pull], which holds one waiting goroutine. Any
// goroutine that calls next, or yield if next was called last, changes places with it.
type seat struct {
	next  func() (struct{}, bool)
	yield func(struct{}) bool
}

// Add starts the agent of a machine. Add them all before the first delivery.
func (r *Relay) Add(m Machine) {
	k := len(r.members)
	next, _ := iter.Pull(func(yield func(struct{}) bool) {
		if r.seats[k].yield = yield; !r.ended {
			r.serve(k, m)
		}
	})
	r.members = append(r.members, member{inbox: make(chan *Delivery, 1)})
	r.seats = append(r.seats, seat{next: next})
}

// Deliver takes d to each agent in the order in which they were added. Before it
// goes to the k-th agent, address(k) fills it in. Each call may come from another goroutine.
//
// If address returns false or a machine crashes, the remaining agents get nothing,
// Deliver returns false, and only Stop may be called. A machine's [runtime.Goexit]
// may end the calling goroutine too.
func (r *Relay) Deliver(d *Delivery, address func(k int) bool) bool {
	if len(r.members) == 0 {
		return true
	}
	if r.address = address; !address(0) {
		return false
	}
	r.members[0].inbox <- d
	if r.handOver(); r.fault != "" {
		panic(r.fault)
	}
	return !r.ended
}

// serve is the k-th agent's goroutine. When it ends, the runtime wakes whichever goroutine
// is in the k-th seat. That one ends in turn, and so on until the caller's wakes.
func (r *Relay) serve(k int, m Machine) {
	self := &r.members[k]
	var successor chan *Delivery
	if k+1 < len(r.members) {
		successor = r.members[k+1].inbox
	}
	later, many := &r.members[min(k+ahead, len(r.members)-1)], len(r.members) >= manyAgents
	self.locate(m)
	d := <-self.inbox
	defer r.end()
	defer func() {
		if d != nil && d.applying {
			d.crash(recover())
		}
	}()
	for {
		d.Apply(m)
		self.noteFrame()
		if later.prefetchStack(); many {
			later.prefetchRest()
		}
		if successor != nil {
			if !r.address(k + 1) {
				return
			}
			successor <- d
		}
		d = nil // by the time that this agent wakes, another relay may have it
		// This is handOver, written out: after a switch, the processor mispredicts every return.
		if s, odd := r.advance(); odd {
			s.yield(struct{}{})
		} else {
			s.next()
		}
		if r.ended {
			return
		}
		d = <-self.inbox
	}
}

// handOver wakes the goroutine at the head of the queue, whose seat becomes the tail, and waits there.
func (r *Relay) handOver() {
	if s, odd := r.advance(); odd {
		s.yield(struct{}{})
	} else {
		s.next()
	}
}

// advance moves the head of the queue on, and returns the seat at which it was.
func (r *Relay) advance() (s *seat, oddLap bool) {
	s, oddLap = &r.seats[r.head], r.oddLap
	if r.head++; r.head == len(r.seats) {
		r.head, r.oddLap = 0, !oddLap
	}
	return s, oddLap
}

// end keeps a panic for the caller, since the goroutine that wakes next may be any.
func (r *Relay) end() {
	r.ended = true
	if value := recover(); value != nil {
		r.fault = fmt.Sprintf("%v\n\n%s", value, debug.Stack())
	}
}

// Stop ends the agents' goroutines.
func (r *Relay) Stop() {
	r.ended = true
	for range r.seats {
		r.handOver() // at the seat of an agent that has ended, it does nothing
	}
}
