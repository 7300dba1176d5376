package protocols_test

import (
	"context"
	"fmt"

	"github.com/sotto/sotto/actor"
	"github.com/sotto/sotto/mailbox"
	"github.com/sotto/sotto/network"
	"github.com/sotto/sotto/protocols"
	"github.com/sotto/sotto/sim"
)

// leader adopts the largest number that it hears.
type leader struct{ x []float64 }

func (m *leader) Send(_ actor.Tick, payload []float64) { copy(payload, m.x) }
func (m *leader) Estimate(_ actor.Tick, x []float64)   { copy(x, m.x) }

func (m *leader) Receive(_ actor.Tick, in *mailbox.View) {
	for message := range in.Messages() {
		m.x[0] = max(m.x[0], message.Payload[0])
	}
}

func Example() {
	maximum := protocols.Protocol{
		Name:  "maximum",
		Needs: protocols.Needs{Weights: network.Rows},
		New:   func(a protocols.Agent) actor.Machine { return &leader{a.Init} },
	}
	scenario := sim.Scenario{Protocol: "maximum", Graph: "path", Init: "[[1], [2], [3], [9]]", Rounds: 2}
	result, err := sim.Run(context.Background(), scenario, sim.Options{Protocols: []protocols.Protocol{maximum}})
	fmt.Println(result.Estimates, err)
	// Output: [[3] [9] [9] [9]] <nil>
}
