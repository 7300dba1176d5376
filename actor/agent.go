package actor

import (
	"iter"
	"unsafe"

	"github.com/sotto/sotto/internal/kernel"
)

// Agent is a goroutine with a channel inbox.
//
// It is not woken by the Go scheduler, whose global lock would keep the run
// from scaling across cores. Whoever fills the inbox hands over its thread
// directly, through [iter.Pull], and gets it back when the agent is done.
type Agent struct {
	inbox  chan *Delivery
	resume func() (struct{}, bool)
	stop   func()
	stack  uintptr // where the goroutine's frame last was; only ever a hint
}

// Start returns the agent of a machine. The goroutine that calls it must be
// the one that delivers to the agent and stops it, and must not be locked to
// its thread.
func Start(m Machine) Agent {
	inbox := make(chan *Delivery, 1)
	resume, stop := iter.Pull(func(rest func(struct{}) bool) {
		// Every delivery comes in the same envelope, which also takes a crash back.
		d := <-inbox
		defer d.Catch()
		for {
			d.Apply(m)
			var frame byte
			d.stack = uintptr(unsafe.Pointer(&frame))
			if !rest(struct{}{}) {
				return
			}
			d = <-inbox
		}
	})
	return Agent{inbox: inbox, resume: resume, stop: stop}
}

// Deliver puts d in the inbox and runs the agent until it has dealt with it.
// Pass the same Delivery every time, refilled. After a crash, only Stop may be called.
func (a *Agent) Deliver(d *Delivery) {
	a.inbox <- d
	a.resume()
	a.stack = d.stack
}

// Warm starts to load the agent's stack into the cache. Called one delivery
// ahead, it hides much of the cost of changing goroutines.
func (a *Agent) Warm() {
	const below, above = 448, 256 // bytes that a delivery touches, around the frame
	kernel.Prefetch(a.stack-below, below+above)
}

// Stop ends the agent's goroutine.
func (a *Agent) Stop() { a.stop() }
