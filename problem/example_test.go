package problem_test

import (
	"context"
	"fmt"
	"log"

	"github.com/sotto/sotto/problem"
)

// Two agents hold two rows each, and fit one line to all four.
func Example() {
	rows, err := problem.DenseRows([][]float64{{1, 0}, {1, 1}, {1, 2}, {1, 3}}, []float64{1, 3, 5, 7})
	if err != nil {
		log.Fatal(err)
	}
	p, err := problem.NewEmpirical(rows, []int{0, 0, 1, 1}, 2, problem.Model{Loss: problem.LeastSquares, C: 1})
	if err != nil {
		log.Fatal(err)
	}
	for _, set := range []problem.Set{problem.Everywhere{}, problem.Box{Lo: 0, Hi: 1.5}} {
		best, err := p.Minimise(context.Background(), 0, set)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("F(%.3f) = %.3f\n", best.Point, best.Objective)
	}
	// Output:
	// F([1.000 2.000]) = 0.000
	// F([1.500 1.500]) = 0.375
}
