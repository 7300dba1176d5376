package adversary_test

import (
	"context"
	"fmt"

	"github.com/sotto/sotto/adversary"
	"github.com/sotto/sotto/sim"
)

// An attack of one's own: under dgd, what an agent did besides mixing is its step.
func Example() {
	unmix := adversary.Attack{
		Name:    "unmix",
		Against: []string{"dgd"},
		Infer: func(_ context.Context, v *adversary.View) (adversary.Guess, error) {
			guess, residual := v.NewGuess(), v.Residual()
			for t := range v.Len() {
				for k, r := range residual.At(t) {
					guess.Gradients.At(t)[k] = r / v.Step(t)
				}
			}
			return guess, nil
		},
	}
	scenario := sim.Scenario{Protocol: "dgd", Graph: "ring", N: 10, Rounds: 100, Adversary: "curious:agents=1/3", Attack: "unmix"}
	result, err := sim.Run(context.Background(), scenario, sim.Options{Attacks: []adversary.Attack{unmix}})
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("agents %v leak %.0f%% of their gradients\n", result.Attack.Agents, 100**result.Attack.Leaked)
	// Output: agents [2] leak 99% of their gradients
}
