package kernel

// Mean sets mean to the mean of the points, which stand one after another.
func Mean(mean, points []float64) {
	clear(mean)
	rest := points
	if len(mean) == 5 { // in the usual dimension, the sums fit in registers
		var a, b, c, d, e float64
		for ; len(rest) >= 5; rest = rest[5:] {
			a, b, c, d, e = a+rest[0], b+rest[1], c+rest[2], d+rest[3], e+rest[4]
		}
		*(*[5]float64)(mean) = [5]float64{a, b, c, d, e}
	}
	for ; len(rest) > 0; rest = rest[len(mean):] {
		for k, v := range rest[:len(mean)] {
			mean[k] += v
		}
	}
	for k := range mean {
		mean[k] /= float64(len(points) / len(mean))
	}
}
