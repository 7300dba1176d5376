package actor

// Agent is a goroutine with a channel inbox: a [Relay] of one.
type Agent struct{ relay *Relay }

// Start returns the agent of a machine. No goroutine that is locked to its thread
// may start an agent, deliver to it or stop it.
func Start(m Machine) Agent {
	a := Agent{new(Relay)}
	a.relay.Add(m)
	return a
}

// Deliver puts d in the inbox and runs the agent until it has dealt with it.
// After a crash, only Stop may be called.
func (a *Agent) Deliver(d *Delivery) { a.relay.Deliver(d, func(int) bool { return true }) }

// Warm starts to load the agent's stack into the cache. Called one delivery
// ahead, it hides some of the cost of changing goroutines.
func (a *Agent) Warm() { a.relay.members[0].prefetchStack() }

// Stop ends the agent's goroutine.
func (a *Agent) Stop() { a.relay.Stop() }
