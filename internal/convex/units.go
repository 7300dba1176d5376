package convex

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
)

// solveQuadratic solves blocks that have neither G nor F.
//
// It first measures each variable in widths of its box. Those are poor units
// when a huge bound stands for none, so while the answer is rough, it takes
// finer units from that answer and solves again.
func solveQuadratic(ctx context.Context, shared int, blocks []Block) (best Solution, err error) {
	widths := make([][]float64, len(blocks))
	for k, b := range blocks {
		widths[k] = floats.SubTo(make([]float64, len(b.Lo)), b.Hi, b.Lo)
	}
	for attempt := range 6 {
		solution, err := newInterior(shared, blocks, widths).run(ctx, blocks)
		if err != nil {
			return Solution{}, err
		}
		if attempt == 0 || solution.Gap < best.Gap {
			best = solution
		}
		var largest, total float64
		for k, b := range blocks {
			_, size := b.quadratic(solution.Points[k])
			largest, total = max(largest, size), total+size
		}
		if solution.Gap <= 1e-14*total || !refine(shared, blocks, solution.Points, largest, widths) {
			break
		}
	}
	return best, nil
}

// refine narrows each unit until a step of one changes neither the cost nor a
// row by much more than their sizes at the points. It reports whether any shrank
// by enough to matter.
func refine(shared int, blocks []Block, points [][]float64, cost float64, widths [][]float64) (shrank bool) {
	for k, b := range blocks {
		v, width := points[k], widths[k]
		reach := make([]float64, len(v))
		for j := range v {
			reach[j] = min(math.Sqrt(cost/b.Hessian[j*len(v)+j]), cost/math.Abs(b.Linear[j]))
		}
		for i, a := range b.A {
			size := magnitude(a, v) + math.Abs(b.B[i])
			for j, entry := range a {
				if entry != 0 {
					reach[j] = min(reach[j], size/math.Abs(entry))
				}
			}
		}
		for j, old := range width {
			if unit := 4 * max(reach[j], math.Abs(v[j]-clamp(0, b.Lo[j], b.Hi[j])), old/4096); unit < old/8 {
				width[j], shrank = unit, true
			}
		}
		for j := range shared {
			widths[0][j] = min(widths[0][j], width[j])
		}
	}
	for _, width := range widths {
		copy(width, widths[0][:shared])
	}
	return shrank
}
