package network_test

import (
	"fmt"

	"github.com/sotto/sotto/network"
)

func Example() {
	net := network.New([]*network.Graph{network.Star(4)}, 1, network.Metropolis, 1)
	w := net.Cursor().At(0)
	from, weights := w.Row(1)
	fmt.Println(net.Stochastic(), "stochastic")
	fmt.Println("agent 1 gives", weights, "to", from, "and", w.Self[1], "to itself")
	// Output:
	// doubly stochastic
	// agent 1 gives [0.25] to [0] and 0.75 to itself
}
