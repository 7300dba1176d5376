package graphfile

import (
	"cmp"
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/sotto/sotto/internal/textfile"
)

// market is the reading of a Matrix Market file, whose entry (i, j) is a link
// from i to j unless it is zero.
type market struct {
	*builder
	dense       bool  // the array format: every entry, column by column
	values      int   // numbers in an entry
	below       int32 // 1 if a dense triangle leaves out the diagonal
	size        int64
	entries     int64
	row, column int32 // of the next dense entry
	zeros       int
}

func readMatrixMarket(b *builder) error {
	if err := b.ClaimLines(b.ctx); err != nil {
		return err
	}
	m := &market{builder: b}
	if err := m.readBanner(); err != nil {
		return err
	}
	rows := b.Scan(b.ctx, textfile.Blanks)
	if !rows.Next() {
		return cmp.Or(rows.Err(), b.Errorf(0, "ends before its size line: it is truncated"))
	}
	if err := m.readSize(rows.Row); err != nil {
		return err
	}
	var count int64
	for ; rows.Next(); count++ {
		if count == m.entries {
			return b.Errorf(rows.Line, "is one entry more than the %d that the size line promises: correct the size line", m.entries)
		}
		if err := m.readEntry(rows.Row); err != nil {
			return err
		}
	}
	if err := rows.Err(); err != nil {
		return err
	}
	if count < m.entries {
		return b.Errorf(0, "the size line promises %d entries, but the file holds %d: it is truncated", m.entries, count)
	}
	if m.zeros > 0 && !m.dense {
		b.Warnf(0, "left out %s whose value is 0", textfile.Count(m.zeros, "link"))
	}
	return b.numberNodes(int(m.size), 1)
}

func (m *market) readBanner() error {
	line, _, _ := strings.Cut(strings.TrimSpace(m.Text), "\n")
	words := strings.Fields(strings.ToLower(strings.TrimLeft(line, "%")))
	if len(words) < 5 || words[0] != "matrixmarket" || words[1] != "matrix" ||
		!slices.Contains([]string{"coordinate", "array"}, words[2]) ||
		!slices.Contains([]string{"pattern", "integer", "real", "double", "complex"}, words[3]) ||
		!slices.Contains([]string{"general", "symmetric", "skew-symmetric", "hermitian"}, words[4]) {
		return m.Errorf(1, "is not a Matrix Market banner, such as %q", "%%MatrixMarket matrix coordinate pattern symmetric")
	}
	m.dense, m.symmetric = words[2] == "array", words[4] != "general"
	if m.weights != nil && (words[3] == "complex" || words[3] == "pattern" || words[4] == "skew-symmetric") {
		return m.Errorf(1, "a %s %s matrix holds no weights: give a real one, or give this one to -graph", words[3], words[4])
	}
	switch {
	case words[3] == "complex":
		m.values = 2
	case words[3] != "pattern" || m.dense:
		m.values = 1
	}
	if words[4] == "skew-symmetric" {
		m.below, m.row = 1, 1
	}
	return nil
}

func (m *market) readSize(row textfile.Row) error {
	form := []string{"rows", "columns", "entries"}
	if m.dense {
		form = form[:2]
	}
	var sizes [3]int64
	for j := range form {
		size, err := strconv.ParseInt(cell(row, j), 10, 64)
		if err != nil && !errors.Is(err, strconv.ErrRange) || size < 0 || len(row.Cells) != len(form) {
			return m.Errorf(row.Line, "is not a size line: give the numbers of %s", strings.Join(form, ", "))
		}
		sizes[j] = size
	}
	m.size, m.entries = sizes[0], sizes[2]
	switch {
	case sizes[0] != sizes[1]:
		return m.Errorf(row.Line, "the matrix is %d × %d, but that of a graph is square", sizes[0], sizes[1])
	case m.size > maxNodes:
		return m.Errorf(row.Line, "%s nodes pass the limit of %d", row.Cells[0], maxNodes)
	case m.dense && m.symmetric:
		m.entries = m.size*(m.size+1)/2 - m.size*int64(m.below)
	case m.dense:
		m.entries = m.size * m.size
	}
	return m.reserve(m.entries, !m.symmetric, row.Line)
}

func (m *market) readEntry(row textfile.Row) error {
	from, to, values, err := m.locate(row)
	if err != nil {
		return err
	}
	value := 0.0
	if m.values == 0 {
		value = 1
	}
	for j := range m.values {
		text := cell(textfile.Row{Cells: values}, j)
		part, ok := m.number(text)
		switch {
		case text == "":
			return m.Errorf(row.Line, "lacks the value that the banner promises: add it, or declare the matrix a pattern")
		case !ok:
			return m.Errorf(row.Line, "the value %s is not a number: correct it", textfile.Quote(text))
		}
		value = cmp.Or(value, part)
	}
	if value == 0 {
		m.zeros++
	}
	return m.entry(from, to, value, row.Line)
}

// locate returns the place of an entry in the matrix, and its other cells.
func (m *market) locate(row textfile.Row) (from, to int32, values []string, err error) {
	if m.dense {
		from, to = m.row, m.column
		if m.row++; int64(m.row) == m.size {
			m.row, m.column = 0, m.column+1
			if m.symmetric {
				m.row = m.column + m.below
			}
		}
		return from, to, row.Cells, nil
	}
	var ends [2]int32
	for j := range ends {
		index, ok := integer(cell(row, j))
		if !ok || index < 1 || index > m.size {
			return 0, 0, nil, m.Errorf(row.Line, "%s is not an index from 1 to %d: correct the entry or the size line", textfile.Quote(cell(row, j)), m.size)
		}
		ends[j] = int32(index - 1)
	}
	return ends[0], ends[1], row.Cells[2:], nil
}
