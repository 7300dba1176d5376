package mailbox_test

import (
	"context"
	"fmt"

	"github.com/sotto/sotto/mailbox"
	"github.com/sotto/sotto/network"
)

// One exchange by hand: four agents on a star send their numbers.
func Example() {
	star := network.New([]*network.Graph{network.Star(4)}, 1, network.Metropolis, 1)
	post := mailbox.New([]*network.Network{star}, 1, mailbox.Faults{})
	port := post.Port(0, 4)

	port.Open()
	for agent := range 4 {
		port.Outbox(agent)[0] = float64(agent)
	}
	port.Seal()
	post.Advance(context.Background())

	port.Open()
	mixed := make([]float64, 1)
	port.Inbox(0).Mix(mixed)
	port.Seal()
	fmt.Println("the hub hears", mixed, "in", post.Counts().Sent, "messages sent in all")
	// Output: the hub hears [1.5] in 6 messages sent in all
}
