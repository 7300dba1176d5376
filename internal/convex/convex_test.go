package convex

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sotto/sotto/internal/random"
)

const trials = 240

func normals(rng *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for j := range v {
		v[j] = rng.NormFloat64()
	}
	return v
}

// planted builds blocks around a point at which the optimality conditions hold
// by construction. They have the awkward features of real programs: fixed
// variables, equalities written as two rows, active rows with no multiplier,
// and, unless strict, a singular or zero Hessian.
func planted(rng *rand.Rand, shared, count int, strict bool) (blocks []Block, points [][]float64) {
	x, xLo, xHi, xPull := plantedBox(rng, shared)
	for k := range count {
		p, pLo, pHi, pPull := plantedBox(rng, rng.IntN(4))
		v := slices.Concat(x, p)
		n := len(v)
		b := Block{Lo: slices.Concat(xLo, pLo), Hi: slices.Concat(xHi, pHi), Hessian: make([]float64, n*n)}
		b.Linear = slices.Concat(xPull, pPull)
		for range rng.IntN(n + 1) {
			axis := normals(rng, n)
			for i := range n * n {
				b.Hessian[i] += axis[i/n] * axis[i%n]
			}
		}
		for j := range n {
			if strict {
				b.Hessian[j*n+j] += 0.1
			}
			b.Linear[j] -= dot(b.Hessian[j*n:(j+1)*n], v)
		}
		for range rng.IntN(4) {
			plantRow(rng, &b, v)
		}
		if k > 0 { // The agents disagree about x, but their pulls cancel.
			for j, pull := range normals(rng, shared) {
				b.Linear[j] += pull
				blocks[0].Linear[j] -= pull
			}
		}
		blocks, points = append(blocks, b), append(points, v)
	}
	return blocks, points
}

// plantedBox draws a point, a box around it, and a slope that the box's walls resist.
func plantedBox(rng *rand.Rand, n int) (v, lo, hi, pull []float64) {
	v, lo, hi, pull = normals(rng, n), make([]float64, n), make([]float64, n), make([]float64, n)
	for j, x := range v {
		lo[j], hi[j] = x-0.1-3*rng.Float64(), x+0.1+3*rng.Float64()
		switch rng.IntN(10) {
		case 0:
			lo[j], pull[j] = x, 0.1+rng.Float64()
		case 1:
			hi[j], pull[j] = x, -0.1-rng.Float64()
		case 2:
			lo[j] = x
		case 3:
			lo[j], hi[j], pull[j] = x, x, rng.NormFloat64()
		}
	}
	return v, lo, hi, pull
}

func plantRow(rng *rand.Rand, b *Block, v []float64) {
	a := normals(rng, len(v))
	b.A, b.B = append(b.A, a), append(b.B, dot(a, v))
	switch rng.IntN(8) {
	case 0:
		return // active, with no multiplier
	case 1:
		opposite := make([]float64, len(a))
		for j := range a {
			opposite[j] = -a[j]
		}
		b.A, b.B = append(b.A, opposite), append(b.B, -dot(a, v))
	case 2, 3, 4:
		b.B[len(b.B)-1] += 0.1 + rng.Float64()
		return
	}
	multiplier := 0.1 + rng.Float64()
	for j := range a {
		b.Linear[j] -= multiplier * a[j]
	}
}

func totalCost(blocks []Block, points [][]float64) (cost float64) {
	for k, b := range blocks {
		v := points[k]
		for i, x := range v {
			cost += x * (b.Linear[i] + dot(b.Hessian[i*len(v):(i+1)*len(v)], v)/2)
		}
	}
	return cost
}

func farthest(a, b []float64) (most float64) {
	for j := range a {
		most = max(most, math.Abs(a[j]-b[j]))
	}
	return most
}

func TestSolveFindsAPlantedOptimum(t *testing.T) {
	for trial := range trials {
		rng, strict := random.New(1, "planted").At(trial).Rand(), trial%2 == 0
		shared := 1 + rng.IntN(4)
		blocks, want := planted(rng, shared, 1+rng.IntN(12), strict)
		got, err := Solve(t.Context(), shared, blocks)
		if err != nil {
			t.Fatal(err)
		}
		if miss := totalCost(blocks, got.Points) - totalCost(blocks, want); !(math.Abs(miss) < 1e-8 && got.Gap < 1e-6) {
			t.Errorf("trial %d: the cost is off by %g, with a proven gap of %g", trial, miss, got.Gap)
		}
		if miss := farthest(slices.Concat(got.Points...), slices.Concat(want...)); strict && !(miss < 1e-8) {
			t.Errorf("trial %d: the point is off by %g", trial, miss)
		}
		for k, b := range blocks {
			for i, a := range b.A {
				if excess := dot(a, got.Points[k]) - b.B[i]; !(excess < 1e-10) {
					t.Errorf("trial %d: a row is broken by %g", trial, excess)
				}
			}
		}
	}
}

// A huge bound that stands for none may rarely cost accuracy, but then the gap must own up.
func TestSolveWithHugeBounds(t *testing.T) {
	rough := 0
	for trial := range 100 {
		rng := random.New(1, "huge").At(trial).Rand()
		blocks, want := planted(rng, 2, 1+rng.IntN(12), trial%2 == 0)
		for k, b := range blocks {
			for j := 2; j < len(b.Hi); j++ {
				if b.Hi[j] > want[k][j] && rng.IntN(3) == 0 {
					b.Hi[j] = 1e6
				}
			}
		}
		got, err := Solve(t.Context(), 2, blocks)
		if err != nil {
			t.Fatal(err)
		}
		if miss := totalCost(blocks, got.Points) - totalCost(blocks, want); !(math.Abs(miss) < 1e-8) {
			if rough++; rough > 2 || !(miss <= got.Gap) {
				t.Errorf("trial %d: the cost is off by %g, with a proven gap of %g", trial, miss, got.Gap)
			}
		}
	}
}

// bowl is 0 with slope 0 at v, and positive elsewhere.
func bowl(v []float64) Function {
	return func(w, g []float64) (sum float64) {
		for j := range w {
			g[j] = math.Exp(w[j]-v[j]) - 1
			sum += g[j] - (w[j] - v[j])
		}
		return sum
	}
}

// wedge is 0 at v, where it has a kink in every direction.
func wedge(v []float64) Function {
	return func(w, g []float64) float64 {
		clear(g)
		var sum, run float64
		for j := range w {
			run += w[j] - v[j]
			sum += math.Abs(run)
			for i := range j + 1 {
				g[i] += math.Copysign(1, run)
			}
		}
		return sum
	}
}

func TestSolveWithFunctions(t *testing.T) {
	for trial := range trials / 20 {
		rng := random.New(1, "functions").At(trial).Rand()
		shared := 1 + rng.IntN(3)
		blocks, want := planted(rng, shared, 1+rng.IntN(4), false)
		for k := range blocks {
			b, v := &blocks[k], want[k]
			b.G = []Function{bowl(v), wedge(v)}[trial%2]
			// A bowl about another point passes through v, and holds it back.
			wall, slope := bowl(normals(rng, len(v))), make([]float64, len(v))
			b.F, b.B = []Function{wall}, append(b.B, wall(v, slope))
			for j := range slope {
				b.Linear[j] -= slope[j] / 2
			}
		}
		got, err := Solve(t.Context(), shared, blocks)
		if err != nil {
			t.Fatal(err)
		}
		if miss := farthest(slices.Concat(got.Points...), slices.Concat(want...)); !(miss < 1e-6 && got.Gap < 1e-7) {
			t.Errorf("trial %d: the point is off by %g, with a proven gap of %g", trial, miss, got.Gap)
		}
	}
}

func TestSolveStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	blocks, _ := planted(random.New(1, "cancel").Rand(), 2, 3, true)
	if _, err := Solve(ctx, 2, blocks); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestBoxSolversFindAPlantedOptimum(t *testing.T) {
	for trial := range trials / 2 {
		rng := random.New(1, "box").At(trial).Rand()
		blocks, points := planted(rng, 1+rng.IntN(4), 1, false)
		b, want := blocks[0], points[0]
		if len(b.A) > 0 {
			continue
		}
		least := totalCost(blocks, points)

		v := normals(rng, len(want))
		NewBoxQuadratic(b.Lo, b.Hi).Minimise(b.Hessian, b.Linear, v)
		if miss := totalCost(blocks, [][]float64{v}) - least; !(math.Abs(miss) < 1e-11) {
			t.Errorf("trial %d: the quadratic's cost is off by %g", trial, miss)
		}

		for name, extra := range map[string]Function{"bowl": bowl(want), "wedge": wedge(want)} {
			f := func(v, g []float64) float64 {
				value := extra(v, g) + totalCost(blocks, [][]float64{v})
				for i := range v {
					g[i] += b.Linear[i] + dot(b.Hessian[i*len(v):(i+1)*len(v)], v)
				}
				return value
			}
			v := slices.Clone(b.Lo)
			floor := NewBoxSearch(b.Lo, b.Hi).Minimise(f, v)
			if miss := farthest(v, want); !(miss < 1e-6 && floor <= least+1e-12 && floor > least-1e-9) {
				t.Errorf("trial %d, %s: the point is off by %g and the floor by %g", trial, name, miss, floor-least)
			}
		}
	}
}
