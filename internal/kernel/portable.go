package kernel

// mixPortable walks the rows once for each block of up to four columns, whose
// sums stay in registers.
func mixPortable(dst, own []float64, ownWeight float64, slab []float64, from []int32, weights []float64) {
	width := len(dst)
	weights = weights[:len(from)]
	c := 0
	for ; c+4 <= width; c += 4 {
		s0, s1, s2, s3 := ownWeight*own[c], ownWeight*own[c+1], ownWeight*own[c+2], ownWeight*own[c+3]
		for k, j := range from {
			w, row := weights[k], (*[4]float64)(slab[int(j)*width+c:])
			s0 += w * row[0]
			s1 += w * row[1]
			s2 += w * row[2]
			s3 += w * row[3]
		}
		dst[c], dst[c+1], dst[c+2], dst[c+3] = s0, s1, s2, s3
	}
	if c+2 <= width {
		s0, s1 := ownWeight*own[c], ownWeight*own[c+1]
		for k, j := range from {
			w, row := weights[k], (*[2]float64)(slab[int(j)*width+c:])
			s0 += w * row[0]
			s1 += w * row[1]
		}
		dst[c], dst[c+1] = s0, s1
		c += 2
	}
	if c < width {
		s := ownWeight * own[c]
		for k, j := range from {
			s += weights[k] * slab[int(j)*width+c]
		}
		dst[c] = s
	}
}

func affine5Portable(dst *[5]float64, t *[30]float64, x *[5]float64) {
	x0, x1, x2, x3, x4 := x[0], x[1], x[2], x[3], x[4]
	for c := range dst {
		dst[c] = t[c] + t[5+c]*x0 + t[10+c]*x1 + t[15+c]*x2 + t[20+c]*x3 + t[25+c]*x4
	}
}

func axpyPortable(y []float64, a float64, x []float64) {
	for k, v := range x[:len(y)] {
		y[k] += a * v
	}
}

func dotPortable(x, y []float64) float64 {
	sum := 0.0
	for k, v := range y[:len(x)] {
		sum += x[k] * v
	}
	return sum
}
