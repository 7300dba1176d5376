package actor

import "iter"

// Agent is a goroutine with a channel inbox.
//
// It is not woken by the Go scheduler, whose global lock would keep the run
// from scaling across cores. Whoever fills the inbox hands over its thread
// directly, through [iter.Pull], and gets it back when the agent is done.
type Agent struct {
	inbox  chan *Delivery
	resume func() (struct{}, bool)
	stop   func()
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
		for d.Apply(m); rest(struct{}{}); {
			(<-inbox).Apply(m)
		}
	})
	return Agent{inbox, resume, stop}
}

// Deliver puts d in the inbox and runs the agent until it has dealt with it.
// Pass the same Delivery every time, refilled. After a crash, only Stop may be called.
func (a *Agent) Deliver(d *Delivery) {
	a.inbox <- d
	a.resume()
}

// Stop ends the agent's goroutine.
func (a *Agent) Stop() { a.stop() }
