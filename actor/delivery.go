package actor

import (
	"fmt"
	"runtime/debug"

	"github.com/sotto/sotto/mailbox"
)

// Delivery is the one message that an agent gets per exchange. With it the
// agent finishes this exchange and sends the payload of the next.
type Delivery struct {
	Agent      int
	Tick, Next Tick
	// In is nil before the first exchange, and while the agent sleeps.
	In *mailbox.View
	// Links, unless nil, is told to a [Linked] machine after Receive.
	Links *mailbox.Neighbours
	// Probe, unless nil, looks at the agent between Receive and Send.
	Probe func(agent int, next Tick)
	// Out is nil after the last exchange, and if the agent is about to sleep.
	Out []float64
	// Bill, unless nil, is told the bytes that a [Metered] machine has sent.
	Bill func(bytes int)

	// Crash is set when a machine fails.
	Crash *Crash

	applying bool
	round    int // of the call in progress
}

// Apply hands the delivery to a machine on the calling goroutine.
func (d *Delivery) Apply(m Machine) {
	d.applying, d.round = true, d.Tick.Round
	if d.In != nil {
		m.Receive(d.Tick, d.In)
	}
	d.round = d.Next.Round
	if d.Links != nil {
		d.introduce(m)
	}
	if d.Probe != nil {
		d.Probe(d.Agent, d.Next)
	}
	if d.Out != nil {
		if m.Send(d.Next, d.Out); d.Bill != nil {
			d.Bill(m.(Metered).Bytes(d.Next))
		}
	}
	d.applying = false
}

// introduce is apart from Apply, whose frame every agent's stack must hold.
//
//go:noinline
func (d *Delivery) introduce(m Machine) {
	if linked, ok := m.(Linked); ok {
		linked.Meet(d.Next, *d.Links)
	}
}

// Catch records a machine's panic or [runtime.Goexit] in Crash, while its stack
// still stands. Defer it on the goroutine that calls [Delivery.Apply]. Any other
// panic goes on.
func (d *Delivery) Catch() {
	if d.applying {
		d.crash(recover())
	}
}

func (d *Delivery) crash(recovered any) {
	cause := "it called runtime.Goexit"
	if recovered != nil {
		cause = fmt.Sprint(recovered)
	}
	d.Crash = &Crash{Agent: d.Agent, Round: d.round, Cause: cause, Stack: string(debug.Stack())}
	d.applying = false
}

// Crash is the error of a machine that panicked.
type Crash struct {
	Agent, Round int
	Cause, Stack string
}

func (c *Crash) Error() string {
	return fmt.Sprintf("agent %d panicked in round %d: %s\n\n%s", c.Agent, c.Round, c.Cause, c.Stack)
}
