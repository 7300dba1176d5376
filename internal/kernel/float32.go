package kernel

// Width32 is the number of columns in the float32 kernels. A row fills eight AVX-512 registers.
const Width32 = 128

// Row32 is a row of a float32 matrix.
type Row32 [Width32]float32

// Transpose32 rounds the first rows of src, and writes them to dst as its columns.
// It sets the other columns to 0.
func Transpose32(dst []Row32, src Table, rows int) {
	const tile = 8
	if rows < Width32 {
		clear(dst)
	}
	if !vectorised || min(rows, len(dst)) < tile {
		transpose32Portable(dst, src, rows)
		return
	}
	_ = src.Row(rows-1, len(dst)) // the assembly checks no bounds
	// As in Transpose, the last strip and the last tile move back to overlap the one before.
	for across := 0; across < rows; across += tile {
		r := min(across, rows-tile)
		from := src.Row(r, len(dst))
		transpose32AVX2(&dst[0][r], &from[0], src.Stride, len(dst)/tile)
		if last := len(dst) - tile; len(dst)%tile != 0 {
			transpose32AVX2(&dst[last][r], &from[last], src.Stride, 1)
		}
	}
}

// AddProduct32 adds the product of a band of m's columns, from first on, and t to sums.
// Each row stops at its first entry outside the band, and m.Start moves there.
// The caller vouches that the entries of m lie within its slices.
func AddProduct32(sums []Row32, m *Sparse, first int, t []Row32) {
	if len(m.Start) == 0 || len(t) == 0 {
		return
	}
	_, _ = sums[len(m.Start)-1], m.End[len(m.Start)-1] // the assembly checks no bounds
	switch {
	case hasAVX512:
		addProduct32AVX512(&sums[0], m, &t[0], first, len(t))
	case vectorised:
		addProduct32AVX2(&sums[0], m, &t[0], first, len(t))
	default:
		addProduct32Portable(sums, m, first, t)
	}
}

// Widen sets dst to the first numbers of a row.
func Widen(dst []float64, row *Row32) {
	src, done := row[:len(dst)], 0
	if vectorised && len(dst) >= 4 {
		done = len(dst) &^ 3
		widenAVX2(first(dst), row, done)
	}
	for k := done; k < len(dst); k++ {
		dst[k] = float64(src[k])
	}
}

func transpose32Portable(dst []Row32, src Table, rows int) {
	for r := range rows {
		for c, v := range src.Row(r, len(dst)) {
			dst[c][r] = float32(v)
		}
	}
}

func addProduct32Portable(sums []Row32, m *Sparse, first int, t []Row32) {
	for r, k := range m.Start {
		sum := &sums[r]
		for ; k < m.End[r] && uint(int(m.From[k])-first) < uint(len(t)); k++ {
			weight := float32(m.Weight[k])
			for c, v := range &t[int(m.From[k])-first] {
				sum[c] += weight * v
			}
		}
		m.Start[r] = k
	}
}
