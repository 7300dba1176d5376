package datafile

import (
	"math"
	"slices"

	"github.com/sotto/sotto/internal/lazy"
	"github.com/sotto/sotto/internal/textfile"
)

// This file warns of valid files whose reading is probably not what the user meant.

var (
	idName    = lazy.Regexp(`^(.*[ _.-])?(id|idx|index)$|^(row|sample|record|case|patient|passenger|user|customer)[ _.-]?(id|no|number)$`)
	labelName = lazy.Regexp(`^(y|labels?|class|target|outcome)$`)
)

// numbering follows a column of numbers, to see whether it only tells the rows apart.
type numbering struct {
	offset float64          // the last value less its row's number
	steps  int              // rows that kept the offset
	ids    map[float64]bool // the values so far, while the column has the name of an id, and they are integers that all differ
}

func newNumbering(name string) numbering {
	if idName().MatchString(textfile.Fold(name)) {
		return numbering{ids: map[float64]bool{}}
	}
	return numbering{}
}

func (n *numbering) add(value float64, row int) {
	offset := value - float64(row)
	if offset == n.offset {
		n.steps++
	}
	n.offset = offset
	if n.ids != nil {
		if n.ids[value] || value != math.Trunc(value) {
			n.ids = nil
		} else {
			n.ids[value] = true
		}
	}
}

// warnOfRowNumbers names the columns that count the rows or are their ids.
func (r *reading) warnOfRowNumbers() {
	const fewest = 6 // rows, below which chance explains too much
	rows := len(r.Rows.Labels)
	for _, c := range r.columns {
		counts := 10*(c.numbering.steps+1) >= 9*rows && len(r.columns) > 1
		if rows >= fewest && c.wordCells == 0 && (counts || c.numbering.ids != nil) {
			r.all.Warnf(0, "column %s seems to number the rows, but is used as a feature, and in sorted rows it gives the label away: skip it with -ignore %[1]s", c.described)
		}
	}
}

// checkMissing names the column to blame when many rows were dropped.
func (r *reading) checkMissing(columns []column) error {
	kept := len(r.Rows.Labels)
	worst := slices.MaxFunc(columns, func(a, b column) int { return a.missing - b.missing })
	for c := range columns {
		columns[c].missing = 0 // test rows are counted apart
	}
	const format = "column %s is missing in %d of %d rows, which are dropped: to keep them, skip the column with -ignore %[1]s"
	switch rows := kept + r.Dropped; {
	case kept == 0 && worst.missing > 0:
		return r.all.Errorf(0, format, worst.described, worst.missing, rows)
	case worst.missing > kept, worst.missing > 2 && 10*worst.missing >= rows:
		r.all.Warnf(0, format, worst.described, worst.missing, rows)
	}
	return nil
}

// warnOfOtherLabel warns if the last column was taken for the label while another has a label's name.
func (s *sheet) warnOfOtherLabel(chosen selection) {
	names := s.names
	if names == nil {
		names = s.commented.Cells
	}
	isLabel := func(j int) bool {
		name := textfile.Fold(names[j])
		return labelName().MatchString(name) && (name != "y" || j == 0 || textfile.Fold(names[j-1]) != "x") // a coordinate
	}
	if names == nil || isLabel(chosen.label) {
		return
	}
	if k := slices.IndexFunc(chosen.features, isLabel); k >= 0 {
		s.Warnf(0, "the label is the last column, %s, and %s is a feature: if that is the label, use -label %[2]s", textfile.Quote(names[chosen.label]), textfile.Quote(names[chosen.features[k]]))
	}
}

// warnOfNumericHeader warns if the first row may be names that are numbers, such as years
// or positions: they rise, and they count up, or are unlike the values below them.
func (s *sheet) warnOfNumericHeader(rows []textfile.Row) {
	var names []float64
	unlike := 0
	for j, cell := range rows[0].Cells[:rows[0].Width()] {
		name, marks := textfile.Number(cell, textfile.Either)
		if marks == 0 {
			return
		}
		if names = append(names, name); len(rows) > 5 && standsOut(name, rows[1:], j) {
			unlike++
		}
	}
	counts := len(names) > 2 && names[0] >= 0 && names[0] <= 1 && !slices.ContainsFunc(names, func(name float64) bool { return name != math.Trunc(name) }) &&
		names[len(names)-1]-names[0] == float64(len(names)-1)
	if rising(names) && (counts && (names[0] == 0 || unlike > 0) || unlike > 1 && 2*unlike > len(names)) {
		s.Warnf(rows[0].Line, "read as data; if these numbers name the columns, use -header yes")
	}
}

// standsOut reports whether a value lies well outside those of column j, or is the only integer among them.
func standsOut(value float64, rows []textfile.Row, j int) bool {
	lo, hi, integers := math.Inf(1), math.Inf(-1), false
	for _, row := range rows {
		if j >= len(row.Cells) {
			continue
		}
		if below, marks := textfile.Number(row.Cells[j], textfile.Either); marks != 0 {
			lo, hi, integers = min(lo, below), max(hi, below), integers || below == math.Trunc(below)
		}
	}
	margin := (hi - lo) / 2
	return value < lo-margin || value > hi+margin || !integers && value == math.Trunc(value)
}
