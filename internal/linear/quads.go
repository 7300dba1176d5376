package linear

// quads is a second copy of a matrix, for vector instructions: each row is
// covered by windows of four adjacent columns, padded with zeros. It suits
// images and dense tables, whose entries come in runs.
type quads struct {
	start  []int // row r has the windows from start[r] up to start[r+1]
	column []int32
	value  [][4]float64
}

// Accelerate speeds up the products where the processor allows it and the
// entries fill most of their windows, at about twice the memory.
func (m *Matrix) Accelerate() {
	if !vectorised || m.Dim < 4 {
		return
	}
	count, rows := 0, len(m.Start)-1
	for r := range rows {
		index, _ := m.row(r)
		end := int32(0)
		for _, c := range index {
			if c >= end {
				count, end = count+1, c+4
			}
		}
	}
	if 2*count >= m.Start[rows]-m.Start[0] {
		return
	}
	q := quads{make([]int, 1, rows+1), make([]int32, 0, count), make([][4]float64, 0, count)}
	for r := range rows {
		index, value := m.row(r)
		var first, end int32
		for k, c := range index {
			if c >= end {
				// No window passes the last column.
				first, end = min(c, int32(m.Dim-4)), c+4
				q.column, q.value = append(q.column, first), append(q.value, [4]float64{})
			}
			q.value[len(q.value)-1][c-first] = value[k]
		}
		q.start = append(q.start, len(q.column))
	}
	m.quads = q
}
