package actor_test

import (
	"fmt"

	"github.com/sotto/sotto/actor"
	"github.com/sotto/sotto/mailbox"
)

// countdown sends 6 divided by the rounds that are left, and so fails in round 3.
type countdown struct{}

func (countdown) Send(t actor.Tick, payload []float64) { payload[0] = float64(6 / (3 - t.Round)) }
func (countdown) Receive(actor.Tick, *mailbox.View)    {}
func (countdown) Estimate(actor.Tick, []float64)       {}

func Example() {
	agent := actor.Start(countdown{})
	defer agent.Stop()
	d := &actor.Delivery{Out: make([]float64, 1)}
	for agent.Deliver(d); d.Crash == nil; agent.Deliver(d) {
		fmt.Println("round", d.Next.Round, "sends", d.Out)
		d.Next.Round++
	}
	fmt.Println("round", d.Crash.Round, "fails:", d.Crash.Cause)
	// Output:
	// round 0 sends [2]
	// round 1 sends [3]
	// round 2 sends [6]
	// round 3 fails: runtime error: integer divide by zero
}
