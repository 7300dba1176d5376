package report

import (
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
)

// thin drops the points of a line that make no visible difference. Spikes stay.
func thin(points []vg.Point) []vg.Point {
	if len(points) <= fewPoints {
		return points
	}
	points = columnExtremes(points)
	kept := []vg.Point{points[0]}
	const piece = 128 // bounds the quadratic worst case of simplify
	for from := 0; from < len(points)-1; from += piece {
		kept = simplify(kept, points[from:min(from+piece+1, len(points))])
	}
	return kept
}

// columnExtremes keeps, of each stretch within one column of pixels, the first,
// lowest, highest and last point.
func columnExtremes(points []vg.Point) []vg.Point {
	var kept []vg.Point
	for first := 0; first < len(points); {
		low, high, next := first, first, first
		for ; next < len(points) && int(points[next].X) == int(points[first].X); next++ {
			if points[next].Y < points[low].Y {
				low = next
			}
			if points[next].Y > points[high].Y {
				high = next
			}
		}
		for _, i := range slices.Compact([]int{first, min(low, high), max(low, high), next - 1}) {
			kept = append(kept, points[i])
		}
		first = next
	}
	return kept
}

// simplify appends the points after the first that the method of Douglas and
// Peucker keeps, at a tolerance of a fifth of a pixel.
func simplify(kept, points []vg.Point) []vg.Point {
	last := len(points) - 1
	farthest, gap := 0, 0.2
	for i := 1; i < last; i++ {
		if d := distanceToSegment(points[i], points[0], points[last]); d > gap {
			farthest, gap = i, d
		}
	}
	if farthest == 0 {
		return append(kept, points[last])
	}
	return simplify(simplify(kept, points[:farthest+1]), points[farthest:])
}

func distanceToSegment(p, a, b vg.Point) float64 {
	along := b.Sub(a)
	if squared := along.Dot(along); squared > 0 {
		a = a.Add(along.Scale(max(0, min(p.Sub(a).Dot(along)/squared, 1))))
	}
	return distance(p, a)
}

func distance(p, q vg.Point) float64 {
	d := p.Sub(q)
	return math.Sqrt(float64(d.Dot(d)))
}
