// Package actor runs agents. Each is a goroutine that reads a channel inbox and
// drives a protocol's [Machine].
package actor

import "github.com/sotto/sotto/mailbox"

// Tick is what the scheduler tells one agent about one exchange.
type Tick struct {
	Round int     // t, from 0
	Phase int     // the exchange within the round, from 0
	Step  float64 // the shared step α(t)
	Private
}

// Private is what only the agent knows of a round. It is a struct of its own
// because the compiler keeps a [Tick] in registers only up to four fields.
type Private struct {
	Kappa bool // whether t is one of the agent's update times κ_i(r)
	Sigma bool // the agent's switch σ_i(t)
}

// Machine is one agent's part in a protocol. It has no goroutine, clock or I/O.
//
// In every exchange, Send and then Receive are called with the same tick; an
// agent that sleeps through a round gets neither. Calls never overlap, but
// different agents' machines run at once and must share nothing that changes.
// A machine must not keep the slices or the view that it is passed.
type Machine interface {
	// Send fills the whole payload, which goes to all out-neighbours. If the
	// exchange gives links parts of their own, the slice goes on with one part for
	// each out-neighbour, in ascending order: see [Linked].
	Send(t Tick, payload []float64)
	// Receive finishes the exchange with what the agent heard.
	Receive(t Tick, in *mailbox.View)
	// Estimate writes the agent's estimate of the optimum before round t to x.
	// It is called between some rounds only, so it must change nothing.
	Estimate(t Tick, x []float64)
}

// Linked is a machine that needs to know its neighbours before it sends, as one
// does that sends each of them something different.
type Linked interface {
	Machine
	// Meet gives the agent's links from this exchange on. It comes before the
	// exchange's Estimate and Send, even if the agent sleeps: in the first exchange,
	// and then whenever the links may have changed. The machine may keep them until the next call.
	Meet(t Tick, links mailbox.Neighbours)
}

// Metered is a machine whose compressed messages differ in size. It is asked
// in the exchanges whose size is [mailbox.Metered].
type Metered interface {
	Machine
	// Bytes returns the size of all the messages of the Send just made, one for each out-neighbour.
	Bytes(t Tick) int
}
