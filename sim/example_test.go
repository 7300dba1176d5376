package sim_test

import (
	"context"
	"fmt"
	"log"

	"github.com/sotto/sotto/metrics"
	"github.com/sotto/sotto/sim"
)

func Example() {
	scenario := sim.Scenario{Protocol: "pushsum-hetero", N: 50, Graph: "digraph:degree=4"}
	result, err := sim.Run(context.Background(), scenario, sim.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d arcs, %d rounds, distance %.2f\n", result.Arcs, result.Rounds, result.Metrics[metrics.Distance])
	fmt.Println("the step was", result.Scenario.Step)
	// Output:
	// 200 arcs, 1000 rounds, distance 0.01
	// the step was power:a=1,b=10,p=1
}
