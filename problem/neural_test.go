package problem_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sotto/sotto/problem"
)

// coarse rounds a number so that sums of products of such numbers are exact in float32.
func coarse(v float64) float64 { return math.Round(64*v) / 64 }

// coarsePoint draws a point at which a first layer's sums on sparseRows are exact, and are not at ReLU's kink.
func coarsePoint(net problem.Net, rng *rand.Rand) []float64 {
	x := normal(rng, net.Dim(), 0.3)
	for k := range net.Hidden * (net.Inputs + 1) {
		if x[k] = coarse(x[k]); k%(net.Inputs+1) == net.Inputs {
			x[k] += 0x1p-13
		}
	}
	return x
}

// sparseRows draws rows of which about a third of the features are not zero, and the first row has none.
func sparseRows(net problem.Net, count int, rng *rand.Rand) problem.Rows {
	features, labels := make([][]float64, count), make([]float64, count)
	for r := range features {
		features[r], labels[r] = make([]float64, net.Inputs), float64(rng.IntN(net.Classes))
		for k := 0; r > 0 && k < net.Inputs; k++ {
			if rng.IntN(3) == 0 {
				features[r][k] = coarse(rng.NormFloat64())
			}
		}
	}
	return must(problem.DenseRows(features, labels))
}

// plainLogits follows the layout that Net documents, with no kernel.
func plainLogits(net problem.Net, rows problem.Rows, r int, x []float64) []float64 {
	layer := func(units int, input []float64) (output []float64) {
		for range units {
			output, x = append(output, floats.Dot(x[:len(input)], input)+x[len(input)]), x[len(input)+1:]
		}
		return output
	}
	a := make([]float64, net.Inputs)
	for k := rows.Start[r]; k < rows.Start[r+1]; k++ {
		a[rows.Index[k]] = rows.Value[k]
	}
	if net.Hidden > 0 {
		a = layer(net.Hidden, a)
		for u := range a {
			a[u] = max(a[u], 0)
		}
	}
	return layer(net.Classes, a)
}

func plainLoss(net problem.Net, rows problem.Rows, x []float64) (mean float64) {
	for r, label := range rows.Labels {
		z := plainLogits(net, rows, r, x)
		mean += (floats.LogSumExp(z) - z[int(label)]) / float64(len(rows.Labels))
	}
	return mean
}

// These cover wide and narrow blocks, several panels and bands, and more rows than one pass takes.
var nets = []struct {
	problem.Net
	rows int
}{
	{problem.Net{Inputs: 1, Classes: 2}, 3},
	{problem.Net{Inputs: 30, Classes: 10}, 600},
	{problem.Net{Inputs: 9, Classes: 70}, 20},
	{problem.Net{Inputs: 4, Hidden: 3, Classes: 3}, 9},
	{problem.Net{Inputs: 20, Hidden: 63, Classes: 3}, 9},
	{problem.Net{Inputs: 300, Hidden: 150, Classes: 5}, 12},
	{problem.Net{Inputs: 6, Hidden: 64, Classes: 17}, 530},
}

func TestANetScoresAndPredictsAsItsLayoutSays(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, net := range nets {
		rows, x := sparseRows(net.Net, net.rows, rng), coarsePoint(net.Net, rng)
		classes, probabilities := net.Predict(rows, x)
		var wantLoss, wantAccuracy float64
		for r, label := range rows.Labels {
			z := plainLogits(net.Net, rows, r, x)
			loss := floats.LogSumExp(z) - z[int(label)]
			if wantLoss += loss / float64(net.rows); floats.MaxIdx(z) == int(label) {
				wantAccuracy += 1 / float64(net.rows)
			}
			if classes[r] != floats.MaxIdx(z) || math.Abs(probabilities[r][int(label)]-math.Exp(-loss)) > 1e-12 {
				t.Fatalf("%v: row %d has the logits %v, but gets class %d by %v", net, r, z, classes[r], probabilities[r])
			}
		}
		if loss, accuracy := net.Score(rows, x); math.Abs(loss-wantLoss) > 1e-11 || math.Abs(accuracy-wantAccuracy) > 1e-11 {
			t.Errorf("%v: loss %v and accuracy %v, want %v and %v", net, loss, accuracy, wantLoss, wantAccuracy)
		}
	}
}

func TestANetsGradientMatchesFiniteDifferences(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for _, net := range nets {
		rows, x, g := sparseRows(net.Net, net.rows, rng), coarsePoint(net.Net, rng), normal(rng, net.Dim(), 1)
		f := must(problem.NewNeural(rows, make([]int, net.rows), 1, net.Net, 2, 0.003)).Objective(0)
		value := func(x []float64) float64 { return 2*plainLoss(net.Net, rows, x) + 0.003/2*floats.Dot(x, x) }
		if f.Gradient(0, x, g); math.Abs(f.Value(0, x)-value(x)) > 1e-11 {
			t.Fatalf("%v: the value is %v, want %v", net, f.Value(0, x), value(x))
		}
		for range 12 {
			const h = 1e-7
			direction, moved := normal(rng, len(x), 1), make([]float64, len(x))
			at := func(step float64) float64 { return value(floats.AddScaledTo(moved, x, step, direction)) }
			if got, want := floats.Dot(g, direction), (at(h)-at(-h))/(2*h); math.Abs(got-want) > 1e-6*(1+math.Abs(want)) {
				t.Fatalf("%v: a slope is %v, want %v", net, got, want)
			}
		}
	}
}

func TestReLUHasNoSlopeAtZero(t *testing.T) {
	net := problem.Net{Inputs: 1, Hidden: 5, Classes: 2}
	x, g := make([]float64, net.Dim()), make([]float64, net.Dim())
	floats.AddConst(1, x[10:15]) // the first class listens to every hidden unit
	must(problem.NewNeural(must(problem.DenseRows([][]float64{{1}}, []float64{1})), []int{0}, 1, net, 1, 0)).Objective(0).Gradient(0, x, g)
	if slices.ContainsFunc(g[:10], func(v float64) bool { return v != 0 }) || g[15] != 0.5 {
		t.Errorf("the gradient is %v", g)
	}
}

func TestSoftmaxHasAnOptimumAndAnMLPHasNone(t *testing.T) {
	net := problem.Net{Inputs: 6, Classes: 4}
	rows, owner := net.SyntheticRows(90, 1), slices.Repeat([]int{0, 1, 1}, 30)
	p := must(problem.NewNeural(rows, owner, 2, net, 1, 0.01))
	best, g := must(p.Minimise(t.Context(), 0, problem.Everywhere{})), make([]float64, net.Dim())
	if (summed{p}).Gradient(0, best.Point, g); floats.Norm(g, 2) > 1e-9 || best.Caveats != nil {
		t.Errorf("the gradient at the optimum is %v, with the caveats %q", g, best.Caveats)
	}
	x, linear := make([]float64, net.Dim()), normal(rand.New(rand.NewPCG(1, 1)), net.Dim(), 0.1)
	if err := problem.NewProximal(p.Objective(1), len(x), problem.Everywhere{}).Solve(0, 0.5, linear, x); err != nil {
		t.Fatal(err)
	}
	p.Objective(1).Gradient(0, x, g)
	if floats.AddScaled(g, 0.5, x); floats.Distance(g, floats.ScaleTo(x, -1, linear), 2) > 1e-9 {
		t.Errorf("the local solve ends at the slope %v, not %v", g, x)
	}

	net.Hidden = 2
	p = must(problem.NewNeural(rows, owner, 2, net, 1, 0))
	if best := must(p.Minimise(t.Context(), 0, problem.Everywhere{})); best.Point != nil {
		t.Errorf("an mlp has the optimum %v", best)
	}
	x = make([]float64, net.Dim())
	if problem.NewProximal(p.Objective(0), len(x), problem.Everywhere{}).Solve(0, 1, nil, x) == nil {
		t.Error("an mlp has a local solver")
	}
}

func TestNeuralRefusesBadInput(t *testing.T) {
	for want, c := range map[string]struct {
		net            problem.Net
		feature, label float64
	}{
		"at least two":  {problem.Net{Inputs: 1, Classes: 1}, 1, 0},
		"has 2 inputs":  {problem.Net{Inputs: 2, Classes: 2}, 1, 0},
		"the label 2":   {problem.Net{Inputs: 1, Classes: 2}, 1, 2},
		"the label -1":  {problem.Net{Inputs: 1, Classes: 2}, 1, -1},
		"the label 0.5": {problem.Net{Inputs: 1, Classes: 2}, 1, 0.5},
		"hidden is -1":  {problem.Net{Inputs: 1, Hidden: -1, Classes: 2}, 1, 0},
		"scale it down": {problem.Net{Inputs: 1, Classes: 2}, 1e200, 0},
	} {
		rows := must(problem.DenseRows([][]float64{{c.feature}}, []float64{c.label}))
		if _, err := problem.NewNeural(rows, []int{0}, 1, c.net, 1, 0); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestHeNormalScalesEachLayerByItsInputs(t *testing.T) {
	net := problem.Net{Inputs: 200, Hidden: 50, Classes: 100}
	x := net.HeNormal(rand.New(rand.NewPCG(1, 1)))
	// A unit's weights have squares that sum to 2. Over 5,000 weights, 10% is five deviations.
	first, second := x[:50*201], x[50*201:]
	if a, b := floats.Dot(first, first)/50, floats.Dot(second, second)/100; len(x) != net.Dim() || math.Abs(a-2) > 0.2 || math.Abs(b-2) > 0.2 || first[200] != 0 || second[50] != 0 {
		t.Errorf("%d numbers, with squares of %v and %v for a unit", len(x), a, b)
	}
}
