package graphfile

import (
	"slices"
	"strings"

	"github.com/sotto/sotto/internal/lazy"
	"github.com/sotto/sotto/internal/textfile"
)

const (
	maxTitles  = 30  // rows that may stand above the header of an edge list
	maxColumns = 100 // columns in which to look for the ends of a link
)

// layout says where an edge list keeps its links.
type layout struct {
	preamble       int          // rows above the links
	header         textfile.Row // no cells if there is none
	source, target int
	named          bool // the header calls those columns source and target, or the like
	kind           int  // Gephi's column of Directed and Undirected, or −1
}

// The names that headers give to the two ends of a link.
var (
	sourceName = lazy.Regexp(`^(source|src|from|origin|sender|start|tail|parent)[ _.-]?(node)?[ _.-]?(id|name)?$`)
	targetName = lazy.Regexp(`^(target|tgt|dst|dest|destination|to|receiver|recipient|end|head|child)[ _.-]?(node)?[ _.-]?(id|name)?$`)
	firstEnd   = lazy.Regexp(`^(\pL[\pL _.-]*1|\pL[\pL _.-]*[ _.-]a|nodea)$`)
)

// findHeader returns the layout of the rows below the first few, with a header
// if the user says so or the rows show one.
func (t *table) findHeader(skip int) layout {
	rows := t.sample[skip:]
	l := findLayout(rows)
	first := rows[0]
	// Over dates and names there are no numbers for a header to stand out against.
	overDates := first.Width() > 2 && measureName().MatchString(textfile.Fold(first.Cells[0])) && (len(rows) == 1 || holdsMeasures(rows[1:], 0))
	switch {
	case t.headerIs(false):
		l = plainLayout(rows)
	case l.preamble == 0 && (t.headerIs(true) && skip == 0 || overDates && t.opts.Layout != Format1):
		l, _ = namedLayout(rows, l)
		l.preamble, l.header = 1, first
	}
	l.preamble += skip
	return l
}

// plainLayout takes the first two columns for the ends of a link.
func plainLayout(rows []textfile.Row) layout {
	source := usedColumn(rows, 0)
	return layout{source: source, target: usedColumn(rows, source+1), kind: -1}
}

// findLayout looks for titles and a header above the links. A row whose first
// cells also appear as nodes further down is a link, whatever they are called.
func findLayout(rows []textfile.Row) layout {
	plain := plainLayout(rows)
	found := plain
	for i, row := range rows[:min(len(rows), maxTitles+1)] {
		l, named := namedLayout(rows[i:], plain)
		if !named && hasIndexHeader(rows[i:]) {
			return layout{preamble: i + 1, header: row, source: 1, target: 2, kind: -1}
		}
		if recurs(rows, i, l.source, l.target) || textfile.IsNumber(cell(row, l.source)) {
			break
		}
		l.preamble, l.header = i+1, row
		switch {
		case named:
			return l
		case row.Width() == 1 && i+1 < len(rows):
			found.preamble, found.header = i+1, textfile.Row{}
		case hasWordOverNumbers(rows, i) && (row.Width() > 2 || !textfile.IsNumber(cell(row, l.target))):
			found = l
		}
	}
	return found
}

// namedLayout reads the first row as a header, and reports whether it names
// both ends of a link.
func namedLayout(rows []textfile.Row, plain layout) (layout, bool) {
	names := make([]string, min(len(rows[0].Cells), maxColumns))
	for j, name := range rows[0].Cells[:len(names)] {
		names[j] = textfile.Fold(name)
	}
	l := layout{
		source: slices.IndexFunc(names, sourceName().MatchString),
		target: slices.IndexFunc(names, targetName().MatchString),
		kind:   slices.Index(names, "type"),
	}
	// Further right, start and end are more likely to be times than nodes.
	if l.source >= 0 && l.target >= 0 && (l.source < 2 || names[l.source] != "start") {
		l.named = true
		return l, true
	}
	for j := 1; j < min(len(names), 3); j++ {
		if areEndNames(names[j-1], names[j], rows) && (j == 1 || names[0] == "" || names[0] == "id") {
			l.source, l.target = j-1, j
			return l, true
		}
	}
	return plain, false
}

// areEndNames reports whether two names differ as node1 and node2 or "site a" and
// "site b" do, while the rows below hold no more names of that family.
func areEndNames(first, second string, rows []textfile.Row) bool {
	if pair := first + second; pair == "uv" || pair == "ij" {
		return len(rows) > 1 && len(cell(rows[1], 1)) > 1 // unless the nodes are single letters too
	}
	if !firstEnd().MatchString(first) {
		return false
	}
	last := len(first) - 1
	stem := first[:last]
	return second == stem+string(first[last]+1) && !slices.ContainsFunc(rows[1:], func(row textfile.Row) bool {
		return !row.Repeats(rows[0]) && strings.HasPrefix(textfile.Fold(cell(row, 1)), stem)
	})
}

// hasIndexHeader reports whether the first row is a header over the unnamed row
// index that pandas and R write.
func hasIndexHeader(rows []textfile.Row) bool {
	if len(rows) < 2 || rows[0].Cells[0] != "" || cell(rows[0], 1) == "" || rows[0].Width() < 3 {
		return false
	}
	first, _ := integer(rows[1].Cells[0])
	for i, row := range rows[1:] {
		if index, ok := integer(row.Cells[0]); !ok || index != first+int64(i) || first > 1 {
			return false
		}
	}
	return true
}

// usedColumn returns the first column, from this one on, that is not empty in
// every row. Tabs that line up a list leave such empty columns.
func usedColumn(rows []textfile.Row, from int) int {
	for j := from; j < maxColumns; j++ {
		if slices.ContainsFunc(rows, func(row textfile.Row) bool { return cell(row, j) != "" }) {
			return j
		}
	}
	return from
}

// recurs reports whether an end of row i is an end of a different, later row.
func recurs(rows []textfile.Row, i, source, target int) bool {
	ends := []string{cell(rows[i], source), cell(rows[i], target)}
	return slices.ContainsFunc(rows[i+1:], func(row textfile.Row) bool {
		isEnd := func(id string) bool { return id != "" && slices.Contains(ends, id) }
		return !row.Repeats(rows[i]) && (isEnd(cell(row, source)) || isEnd(cell(row, target)))
	})
}

// hasWordOverNumbers reports whether row i has a word above a column of numbers.
func hasWordOverNumbers(rows []textfile.Row, i int) bool {
	for j, name := range rows[i].Cells[:min(len(rows[i].Cells), maxColumns)] {
		if textfile.IsNumber(name) || name == "" {
			continue
		}
		numbers, words := 0, 0
		for _, row := range rows[i+1:] {
			if textfile.IsNumber(cell(row, j)) {
				numbers++
			} else if numbers > 0 && cell(row, j) != "" && !row.Repeats(rows[i]) {
				words++
			}
		}
		if numbers > 10*words {
			return true
		}
	}
	return false
}
