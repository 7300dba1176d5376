package metrics_test

import (
	"fmt"

	"github.com/sotto/sotto/adversary"
	"github.com/sotto/sotto/metrics"
)

func ExampleJudge() {
	score := metrics.Judge([]metrics.Victim{{
		Truth: adversary.Guess{Gradients: adversary.Series{Width: 1, Values: []float64{4, 2, 1}}},
		Guess: adversary.Guess{Gradients: adversary.Series{Width: 1, Values: []float64{4, 3, -1}}},
	}}, 3)
	fmt.Printf("leaked %.2f, median error %.2f\n", *score.Leaked, *score.RelativeError)
	// Output: leaked 0.33, median error 0.50
}
