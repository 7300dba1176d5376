package problem_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/sotto/sotto/problem"
)

// shortfall is the cost −log(1 + p) of consuming only p, where v = (x, p).
type shortfall struct{}

func (shortfall) Value(_ int, v []float64) float64 { return -math.Log1p(v[1]) }
func (shortfall) Gradient(_ int, v, g []float64)   { g[0], g[1] = 0, -1/(1+v[1]) }

// overdraft is p + p²/10 − x: consumption and its losses, less the supply.
type overdraft struct{}

func (overdraft) Value(_ int, v []float64) float64 { return v[1] + v[1]*v[1]/10 - v[0] }
func (overdraft) Gradient(_ int, v, g []float64)   { g[0], g[1] = -1, 1+v[1]/5 }

// A supplier and a consumer agree on a supply x. The supplier pays 1/12 for
// each unit. The consumer keeps its consumption p private, and states its cost
// and its constraint as Go functions.
func ExampleNewProgram() {
	program, err := problem.NewProgram(1, []problem.ProgramAgent{
		{Lo: []float64{0}, Hi: []float64{10}, Linear: []float64{1.0 / 12}},
		{
			Lo: []float64{0, 0}, Hi: []float64{10, 10},
			G: shortfall{},
			F: []problem.Objective{overdraft{}}, B: []float64{0},
		},
	})
	if err != nil {
		log.Fatal(err)
	}
	best, err := program.Minimise(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("supply %.6f, cost %.6f\n", best.Point[0], best.Objective)
	// Output: supply 7.500000, cost -1.166759
}
