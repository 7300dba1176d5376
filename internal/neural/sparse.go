package neural

import (
	"unsafe"

	"github.com/sotto/sotto/internal/kernel"
)

// bands is some rows, cut by column. A product takes every row through one band
// before the next, so that the band's weights stay near the processor.
type bands struct {
	count, rows int
	edges       []int // band b of row k starts at the entry edges[b·rows + k]
	ends        []int // of one row's bands
}

// A band has 2^shift columns. The shift is at least narrowestBand, which measured
// best on MNIST, and is larger if a row would have under fewestEntries in a band.
const narrowestBand, fewestEntries = 7, 6

// cut finds the bands of the chosen rows. They make one band unless split is set.
func (b *bands) cut(d *Rows, chosen []int, width int, split bool) {
	entries := 0
	for _, r := range chosen {
		entries += d.Start[r+1] - d.Start[r]
	}
	shift := uint(narrowestBand)
	for (width-1)>>shift > 0 && (!split || entries < fewestEntries*len(chosen)*((width-1)>>shift+1)) {
		shift++
	}
	b.count, b.rows = (width-1)>>shift+1, len(chosen)
	b.edges, b.ends = grown(b.edges, (b.count+1)*b.rows), grown(b.ends, b.count)
	for k, r := range chosen {
		if k+2 < len(chosen) && chosen[k+2] != r+2 {
			d.prefetch(chosen[k+2])
		}
		start, ends := d.Start[r], b.ends
		index, _ := d.row(r)
		if b.count == 1 {
			ends[0] = len(index)
		} else {
			clear(ends)
			for e, j := range index {
				ends[uint32(j)>>(shift&31)] = e + 1
			}
		}
		b.edges[k] = start
		for band, end := range ends {
			b.edges[(band+1)*b.rows+k] = max(start+end, b.edges[band*b.rows+k])
		}
	}
}

func (b *bands) band(d *Rows, band int) kernel.Sparse {
	return kernel.Sparse{Start: b.edges[band*b.rows:][:b.rows], End: b.edges[(band+1)*b.rows:], From: d.Index, Weight: d.Value}
}

// prefetch asks for a row ahead of its use, since a batch's rows are scattered over memory.
func (d *Rows) prefetch(r int) {
	index, value := d.row(r)
	kernel.Prefetch(uintptr(unsafe.Pointer(unsafe.SliceData(index))), 4*len(index))
	kernel.Prefetch(uintptr(unsafe.Pointer(unsafe.SliceData(value))), 8*len(value))
	kernel.Prefetch(uintptr(unsafe.Pointer(&d.Labels[r])), 8)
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
