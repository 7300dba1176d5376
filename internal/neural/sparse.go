package neural

import (
	"unsafe"

	"github.com/sotto/sotto/internal/kernel"
)

// selection is room for the bounds of some rows.
type selection struct{ start, end []int }

// of returns the chosen rows as a matrix. They may be scattered over memory, so it
// asks for the start of each: the processor then looks several pages up at once.
func (s *selection) of(d *Rows, chosen []int) kernel.Sparse {
	s.start, s.end = grown(s.start, len(chosen)), grown(s.end, len(chosen))
	for k, r := range chosen {
		s.start[k], s.end[k] = d.Start[r], d.Start[r+1]
	}
	for k, r := range chosen {
		prefetch(d.Index, s.start[k])
		prefetch(d.Value, s.start[k])
		prefetch(d.Labels, r)
	}
	return kernel.Sparse{Start: s.start, End: s.end, From: d.Index, Weight: d.Value}
}

func prefetch[T int32 | float64](s []T, k int) {
	kernel.Prefetch(uintptr(unsafe.Pointer(unsafe.SliceData(s[k:]))))
}

// dense is room for the places of a dense matrix's entries.
type dense struct {
	selection
	stride int
	column []int32
}

// of returns the first rows and columns of a table, as the left side of a product.
func (d *dense) of(t kernel.Table, rows, width int) kernel.Sparse {
	if size := rows * t.Stride; d.stride != t.Stride || len(d.column) < size {
		d.stride, d.column = t.Stride, grown(d.column, size)
		for k := range d.column {
			d.column[k] = int32(k % t.Stride)
		}
	}
	d.start, d.end = grown(d.start, rows), grown(d.end, rows)
	for k := range rows {
		d.start[k], d.end[k] = k*t.Stride, k*t.Stride+width
	}
	return kernel.Sparse{Start: d.start, End: d.end, From: d.column, Weight: t.Values}
}

// columns is room for the transpose of some rows.
type columns struct {
	start []int
	row   []int32
	value []float64
}

// of sorts the chosen rows' entries by column, by counting. It adds a last column of ones, for the bias.
func (c *columns) of(d *Rows, chosen []int, width int) kernel.Sparse {
	c.start = grown(c.start, width+2)
	clear(c.start)
	counts, next := c.start[2:], c.start[1:]
	for _, r := range chosen {
		index, _ := d.row(r)
		for _, j := range index {
			counts[j]++
		}
	}
	total := 0
	for j, count := range counts {
		total += count
		counts[j] = total
	}
	c.row, c.value = grown(c.row, total+len(chosen)), grown(c.value, total+len(chosen))
	rows, values := c.row, c.value[:len(c.row)]
	for k, r := range chosen {
		index, value := d.row(r)
		value = value[:len(index)]
		for e, j := range index {
			at := next[j]
			rows[at], values[at], next[j] = int32(k), value[e], at+1
		}
		rows[total+k], values[total+k] = int32(k), 1
	}
	next[width] += len(chosen)
	return kernel.Sparse{Start: c.start[:width+1], End: next, From: rows, Weight: values}
}
