package graphfile

import "github.com/sotto/sotto/internal/textfile"

// readGrid reads the matrix that findGrid found, and checks that it is whole.
func (t *table) readGrid(g grid) error {
	var names []string
	rows := 0
	err := t.each(g.skip, func(row textfile.Row) error {
		if rows == g.size {
			return t.Errorf(row.Line, "is row %d of a matrix with %s, but it must be square%s", rows+1, textfile.Count(g.size, "column"), t.ifEdges())
		}
		if g.margin == 1 {
			names = append(names, row.Cells[0])
		}
		rows++
		return t.readGridRow(g, row, rows-1)
	})
	if err != nil {
		return err
	}
	if rows < g.size {
		return t.Errorf(0, "the matrix has %s and %d columns, but it must be square: it may be truncated", textfile.Count(rows, "row"), g.size)
	}
	if err := t.nameGrid(g, names); err != nil {
		return err
	}
	if g.size == 3 && t.opts.Layout != Matrix && !g.all(isShare) {
		t.doubtf(0, "read as a matrix of three nodes; if each line is a link, use %s", t.with("layout=edges"))
	}
	t.settleMatrix()
	return nil
}

func (t *table) ifEdges() string {
	if t.weights != nil {
		return ": give a row and a column for each agent, or give a list of links to -graph"
	}
	return ": if each line is a link, use " + t.with("layout=edges")
}

func (t *table) readGridRow(g grid, row textfile.Row, i int) error {
	if len(row.Cells) < g.margin+g.size || row.Width() > g.margin+g.size {
		return t.Errorf(row.Line, "has %s, but the matrix has %d columns: give every entry, and 0 where there is no link", textfile.Count(len(row.Cells)-g.margin, "number"), g.size)
	}
	for j, text := range row.Cells[g.margin:][:g.size] {
		if isBlank(text, i, j) {
			continue
		}
		value, ok := t.number(text)
		if !ok {
			return t.Errorf(row.Line, "%s in column %d of the matrix is not a number: write 0 where there is no link", textfile.Quote(text), j+1)
		}
		if err := t.entry(int32(i), int32(j), value, row.Line); err != nil {
			return err
		}
	}
	return t.ctx.Err()
}

// nameGrid names the nodes, and puts the columns in the rows' order if they have the same names.
func (t *table) nameGrid(g grid, rows []string) error {
	if t.names = rows; rows == nil {
		t.names = g.columns
	}
	if t.names == nil {
		if err := t.numberNodes(g.size, 0); err != nil {
			return err
		}
	} else if t.weights != nil {
		t.weights.Labelled = true
	}
	place := map[string]int32{}
	for i, name := range t.names {
		if _, twice := place[name]; twice {
			return t.Errorf(0, "two rows of the matrix are called %s: give each node a name of its own", textfile.Quote(name))
		}
		place[name] = int32(i)
	}
	var order []int32
	for _, name := range g.columns {
		if i, ok := place[name]; ok {
			order = append(order, i)
		}
	}
	switch {
	case len(order) == g.size:
		for k := range t.arcs {
			t.arcs[k][1] = order[t.arcs[k][1]]
		}
		if t.weights != nil {
			for k, e := range t.weights.entries {
				t.weights.entries[k].column = order[e.column]
			}
		}
	case len(order) > 0:
		t.doubtf(0, "the rows and the columns of the matrix share only some names, so they are matched by position: give both the same names")
	}
	return nil
}
