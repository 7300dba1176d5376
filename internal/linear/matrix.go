package linear

import (
	"unsafe"

	"github.com/sotto/sotto/internal/kernel"
)

// Matrix is in compressed sparse row form. Whoever builds one vouches that each
// row's columns ascend and lie below Dim, for the products check no bounds.
type Matrix struct {
	Dim   int
	Start []int
	Index []int32
	Value []float64

	quads quads // empty unless accelerated
}

func (m *Matrix) row(r int) ([]int32, []float64) {
	from, to := m.Start[r], m.Start[r+1]
	return m.Index[from:to], m.Value[from:to]
}

// at returns the address of element k of the array that starts at base.
func at[T any](base *T, k int) *T {
	return (*T)(unsafe.Add(unsafe.Pointer(base), k*int(unsafe.Sizeof(*base))))
}

// times sets z to the products of x with the rows from first on.
func (m *Matrix) times(z []float64, first int, x []float64) {
	x = x[:m.Dim]
	if q := &m.quads; q.start != nil {
		timesQuads(&z[0], len(z), &q.start[first], &q.column[0], &q.value[0], &x[0])
		return
	}
	dense, index, value := unsafe.SliceData(x), unsafe.SliceData(m.Index), unsafe.SliceData(m.Value)
	for r := range z {
		k, end := m.Start[first+r], m.Start[first+r+1]
		var s0, s1 float64
		for ; k+4 <= end; k += 4 {
			c, v := (*[4]int32)(unsafe.Pointer(at(index, k))), (*[4]float64)(unsafe.Pointer(at(value, k)))
			s0 += v[0]**at(dense, int(c[0])) + v[1]**at(dense, int(c[1]))
			s1 += v[2]**at(dense, int(c[2])) + v[3]**at(dense, int(c[3]))
		}
		for ; k < end; k++ {
			s0 += *at(value, k) * *at(dense, int(*at(index, k)))
		}
		z[r] = s0 + s1
	}
}

// combine adds to g the rows from first on, each times its entry of u.
func (m *Matrix) combine(g []float64, first int, u []float64) {
	g = g[:m.Dim]
	if q := &m.quads; q.start != nil {
		combineQuads(&u[0], len(u), &q.start[first], &q.column[0], &q.value[0], &g[0])
		return
	}
	dense, index, value := unsafe.SliceData(g), unsafe.SliceData(m.Index), unsafe.SliceData(m.Value)
	for r, a := range u {
		k, end := m.Start[first+r], m.Start[first+r+1]
		if a == 0 {
			continue
		}
		for ; k+4 <= end; k += 4 {
			c, v := (*[4]int32)(unsafe.Pointer(at(index, k))), (*[4]float64)(unsafe.Pointer(at(value, k)))
			*at(dense, int(c[0])) += a * v[0]
			*at(dense, int(c[1])) += a * v[1]
			*at(dense, int(c[2])) += a * v[2]
			*at(dense, int(c[3])) += a * v[3]
		}
		for ; k < end; k++ {
			*at(dense, int(*at(index, k))) += a * *at(value, k)
		}
	}
}

// addOuter adds weight·aaᵀ, for row a, to the lower triangle of h.
func (m *Matrix) addOuter(h []float64, r int, weight float64) {
	index, value := m.row(r)
	for k, column := range index {
		a, line := weight*value[k], h[int(column)*m.Dim:][:column+1]
		if int(column) == k {
			kernel.Axpy(line, a, value)
			continue
		}
		for j, c := range index[:k+1] {
			line[c] += a * value[j]
		}
	}
}

// addSquares adds the diagonal of weight·aaᵀ to d.
func (m *Matrix) addSquares(d []float64, r int, weight float64) {
	index, value := m.row(r)
	for k, column := range index {
		d[column] += weight * value[k] * value[k]
	}
}

// outerCost returns the multiply-adds of addOuter.
func (m *Matrix) outerCost(r int) float64 {
	n := float64(m.Start[r+1] - m.Start[r])
	return n * (n + 8) / 2
}
