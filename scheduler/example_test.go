package scheduler_test

import (
	"context"
	"fmt"

	"github.com/sotto/sotto/actor"
	"github.com/sotto/sotto/mailbox"
	"github.com/sotto/sotto/network"
	"github.com/sotto/sotto/scheduler"
)

// averager replaces its number by the weighted mean of those that it hears.
type averager struct{ x [1]float64 }

func (m *averager) Send(_ actor.Tick, payload []float64)   { copy(payload, m.x[:]) }
func (m *averager) Receive(_ actor.Tick, in *mailbox.View) { in.Mix(m.x[:]) }
func (m *averager) Estimate(_ actor.Tick, x []float64)     { copy(x, m.x[:]) }

// unwatched lets a run go to its end.
type unwatched struct{}

func (unwatched) Wants(int) bool         { return false }
func (unwatched) Probe(int, actor.Tick)  {}
func (unwatched) Observe(int, bool) bool { return true }

func Example() {
	first := &averager{[1]float64{8}}
	ring := network.New([]*network.Graph{network.Ring(4)}, 1, network.Metropolis, 1)
	err := scheduler.Run(context.Background(), scheduler.Config{
		Machines: []actor.Machine{first, &averager{}, &averager{}, &averager{}},
		Post:     mailbox.New([]*network.Network{ring}, 1, mailbox.Faults{}),
		Observer: unwatched{},
		Rounds:   30,
	})
	fmt.Printf("%.6f %v\n", first.x[0], err)
	// Output: 2.000000 <nil>
}
