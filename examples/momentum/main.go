// Momentum defines a protocol outside Sotto, runs it, attacks it and reads its metrics.
package main

import (
	"context"
	"fmt"
	"log"

	"github.com/sotto/sotto/adversary"
	"github.com/sotto/sotto/metrics"
	"github.com/sotto/sotto/protocols"
	"github.com/sotto/sotto/sim"
)

// unwind undoes the momentum. The residual R(t) = W x(t) − x(t+1) is α(t) v(t),
// and the gradient is v(t) − β v(t−1).
var unwind = adversary.Attack{
	Name:    "unwind",
	Against: []string{"momentum"},
	Params:  momentum.Params, // β is taken to be public
	Infer: func(_ context.Context, view *adversary.View) (adversary.Guess, error) {
		guess, residual, v := view.NewGuess(), view.Residual(), make([]float64, view.Dim)
		for t := range residual.Len() {
			for k, r := range residual.At(t) {
				now := r / view.Step(t)
				guess.Gradients.At(t)[k], v[k] = now-view.Params.Number("beta")*v[k], now
			}
		}
		return guess, nil
	},
}

func main() {
	for _, dp := range []string{"none", "gaussian:clip=10,sigma=20"} {
		scenario := sim.Scenario{Protocol: "momentum:beta=0.6", N: 50, DP: dp, Adversary: "eavesdropper", Attack: "unwind:beta=0.6"}
		options := sim.Options{Protocols: []protocols.Protocol{momentum}, Attacks: []adversary.Attack{unwind}}
		result, err := sim.Run(context.Background(), scenario, options)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("dp %s: distance %.2f, %.0f%% of gradients leaked", dp, result.Metrics[metrics.Distance], 100**result.Attack.Leaked)
		if epsilon, ok := result.Metrics[metrics.PrivacyLoss]; ok {
			fmt.Printf(", ε %.0f", epsilon)
		}
		fmt.Println()
	}
}
