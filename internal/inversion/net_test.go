package inversion

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/sotto/sotto/problem"
)

func TestSlopesAreThoseOfTheVictimsOwnArithmetic(t *testing.T) {
	for _, hidden := range []int{5, 130} {
		r, net := rand.New(rand.NewPCG(1, 2)), problem.Net{Inputs: 100, Hidden: hidden, Classes: 3}
		x, g, row := net.HeNormal(r), make([]float64, net.Dim()), make([]float64, net.Inputs)
		for j := 0; j < len(row); j += 3 {
			row[j] = r.NormFloat64()
		}
		rows, err := problem.DenseRows([][]float64{row}, []float64{2})
		if err != nil {
			t.Fatal(err)
		}
		victim, err := problem.NewNeural(rows, []int{0}, 1, net, 1, 0)
		if err != nil {
			t.Fatal(err)
		}
		victim.Objective(0).Gradient(0, x, g)
		slopes := Net(net).slopes(x, append(row, 1))[2]
		for u, unit := range Net(net).firstLayer(g) {
			if !(math.Abs(slopes[u]-bias(unit)) < 1e-14) {
				t.Errorf("unit %d of %d has the slope %v, want %v", u, hidden, slopes[u], bias(unit))
			}
		}
	}
}
