package graphfile

import (
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/sotto/sotto/internal/lazy"
	"github.com/sotto/sotto/internal/textfile"
)

// surveyRows is how many rows decide which columns hold the nodes.
const surveyRows = 100_000

var (
	// measureName matches the name of a column that holds no nodes.
	measureName = lazy.Regexp(`^(t|ts|(unix|date)?[ _.-]?time[ _.-]?(stamp|step|s|ms)?|date|day|year|round|step|epoch|weights?|cost|distance|duration)$`)
	// indexName matches the name of a column that may number the links.
	indexName  = lazy.Regexp(`^(((edge|link|row)[ _.-]?)?(id|index|no|number)|edge|link|row|unnamed: 0|x|)$`)
	dateOrTime = lazy.Regexp(`^(\d{4}[-/]\d\d?[-/]\d\d?|\d\d?[/.]\d\d?[/.]\d{4}|\d\d?/\d\d?/\d\d|\d\d?:\d\d(:\d\d(\.\d+)?)?)($|[ T]\d)`)
)

// findEnds settles which columns hold the ends of a link. It leaves the first
// two, or those that the header calls source and target, only for good reason.
func (t *table) findEnds(l layout) (layout, error) {
	body := t.sample[l.preamble:]
	width, _ := textfile.UsualWidth(body)
	names := l.header
	if names.Cells == nil {
		names = t.CommentedHeader(t.delimiter, width)
	}
	if t.opts.Layout != Format1 && len(body) > 1 && t.hasRowNames(l, width) {
		names.Cells = slices.Concat([]string{""}, names.Cells)
		l.source, l.target, l.named = l.source+1, l.target+1, true
		if l.kind >= 0 {
			l.kind++
		}
	}
	if t.opts.Columns != nil {
		return t.chosenEnds(l, names, width)
	}
	if t.opts.Layout == Format1 || l.named || l.source > 0 || l.target > 1 || width < 3 || t.bipartite {
		return l, nil
	}
	if ends := unmeasured(names, body, min(width, maxColumns)); len(ends) > 1 && ends[1] > 1 {
		l.source, l.target = ends[0], ends[1]
		if l.source == 0 || !measureName().MatchString(textfile.Fold(cell(l.header, 0))) {
			t.tellEnds(l, "they are the first that hold no times or weights", 0)
		}
		return l, nil
	} else if len(ends) > 2 && ends[2] == 2 {
		return t.weighFirstColumn(l, names), nil
	}
	return l, nil
}

// chosenEnds finds the columns that the user gave by name or number.
func (t *table) chosenEnds(l layout, names textfile.Row, width int) (layout, error) {
	var ends [2]int
	for k, wanted := range t.opts.Columns {
		ends[k] = slices.IndexFunc(names.Cells, func(name string) bool { return textfile.Fold(name) == textfile.Fold(wanted) })
		if number, err := strconv.Atoi(wanted); err == nil {
			ends[k] = number - 1
		}
		if ends[k] < 0 || ends[k] >= width {
			return l, t.Errorf(0, "has no column %s: give a number from 1 to %d, or a name in its header", textfile.Quote(wanted), width)
		}
	}
	if l.source, l.target = ends[0], ends[1]; l.source == l.target {
		return l, t.Errorf(0, "columns names column %d twice: give that of the sources, then that of the targets", l.source+1)
	}
	return l, nil
}

// tellEnds says which columns were read, and how to read two others, from this one on.
func (t *table) tellEnds(l layout, reason string, other int) {
	t.doubtf(0, "read columns %d and %d as the ends of a link, since %s; to read columns %d and %d, use %s",
		l.source+1, l.target+1, reason, other+1, other+2, t.with("columns="+strconv.Itoa(other+1)+"/"+strconv.Itoa(other+2)))
}

// hasRowNames reports whether the header leaves out a first column that numbers
// the rows, as R's write.table does.
func (t *table) hasRowNames(l layout, width int) bool {
	body := t.sample[l.preamble:]
	if len(l.header.Cells) != width-1 || width < 3 || !rises(body) {
		return false
	}
	if strings.HasPrefix(t.line(body[0]), `"`) {
		return true
	}
	// Without R's quotes, the header may as well leave out a last column of weights.
	first, second := t.compare(l.preamble, 0), t.compare(l.preamble, 1)
	shifted := numbersRows(body) && (second.overlap > first.overlap || first.loops > second.loops)
	if shifted && t.opts.Columns == nil {
		t.tellEnds(layout{source: l.source + 1, target: l.target + 1}, "the first seems to number the rows", 0)
	}
	return shifted
}

// line returns the text of the line where a row starts.
func (t *table) line(row textfile.Row) string {
	for number, line := range t.Lines() {
		if number == row.Line {
			return line
		}
	}
	return ""
}

// rises reports whether the first column holds integers that rise from row to row.
func rises(rows []textfile.Row) bool {
	last := int64(-1)
	for _, row := range rows {
		value, ok := integer(row.Cells[0])
		if !ok || value <= last {
			return false
		}
		last = value
	}
	return true
}

// numbersRows reports whether the first column counts the rows from 0 or 1.
func numbersRows(rows []textfile.Row) bool {
	first, _ := integer(rows[0].Cells[0])
	last, _ := integer(rows[len(rows)-1].Cells[0])
	return rises(rows) && first <= 1 && last-first == int64(len(rows)-1)
}

// unmeasured returns the columns that may hold nodes: all but those whose name or
// values show them to be times or weights.
func unmeasured(names textfile.Row, rows []textfile.Row, width int) (columns []int) {
	// Nodes may look like fractions too, but then some are at both ends of links.
	shared := compare(slices.Values(rows), 0).overlap > 0
	for j := range width {
		name := textfile.Fold(cell(names, j))
		isTarget := name == "t" && j > 0 // as in "s t"
		if (isTarget || !measureName().MatchString(name)) && (j < 2 && shared || !holdsMeasures(rows, j)) {
			columns = append(columns, j)
		}
	}
	return columns
}

// holdsMeasures reports whether column j holds dates or times, or numbers of
// which some have a fraction.
func holdsMeasures(rows []textfile.Row, j int) bool {
	found := false
	for _, row := range rows {
		text := cell(row, j)
		switch {
		case !isWord(text):
		case dateOrTime().MatchString(text), textfile.IsNumber(text) && strings.Count(text, ".")+strings.Count(text, ",") == 1:
			found = true
		case !textfile.IsMissing(text):
			return false
		}
	}
	return found
}

// pairing is how two columns side by side would do as the ends of links.
type pairing struct {
	overlap     float64 // the share of their values that both hold
	loops, rows int
	left        int // the number of values in the first
	rising      int // rows in which the first is an integer below the second
}

func (t *table) compare(skip, column int) pairing { return compare(t.survey(skip), column) }

func compare(rows iter.Seq[textfile.Row], column int) (p pairing) {
	const inLeft, inRight = 1, 2
	seen := map[string]int{}
	for row := range rows {
		left, right := cell(row, column), cell(row, column+1)
		seen[left] |= inLeft
		seen[right] |= inRight
		if left == right {
			p.loops++
		}
		if low, ok := integer(left); ok {
			if high, ok := integer(right); ok && low < high {
				p.rising++
			}
		}
		if p.rows++; p.rows == surveyRows {
			break
		}
	}
	both := 0
	for _, in := range seen {
		p.left += in & inLeft
		if in == inLeft|inRight {
			both++
		}
	}
	p.overlap = float64(both) / float64(max(1, len(seen)))
	return p
}

// weighFirstColumn decides between "source target weight" and "time source
// target" by the values. The ends of links draw on one set of nodes, and are
// seldom equal, whereas a weight that ranges over the ids now and then equals one.
func (t *table) weighFirstColumn(l layout, names textfile.Row) layout {
	const (
		alike    = 0.4 // the least overlap of two columns of nodes
		fewest   = 8   // rows, below which chance explains too much
		loopRate = 500 // of so many links, one may be a loop
	)
	body := t.sample[l.preamble:]
	if isWord(cell(body[0], 1)) != isWord(cell(body[0], 2)) {
		return l
	}
	first, second := t.compare(l.preamble, 0), t.compare(l.preamble, 1)
	if second.loops > second.rows/loopRate {
		return l
	}
	var (
		likeNodes, better = second.overlap >= alike, second.overlap > first.overlap
		apart             = first.overlap == 0 && first.left > 1
		numbered          = numbersRows(body)
		quoted            = strings.Count(t.line(body[0]), `"`) == 2 && t.line(body[0])[0] == '"' // as R writes a row's name
		lowerFirst        = second.rising == second.rows && second.rows >= fewest                 // as tools list undirected links
	)
	moved := l
	moved.source, moved.target = 1, 2
	switch {
	case numbered && quoted,
		numbered && likeNodes && (better && (first.loops > 0 || lowerFirst) || 2*first.loops > first.rows),
		likeNodes && better && names.Cells != nil && indexName().MatchString(textfile.Fold(names.Cells[0])) && rises(body):
		t.tellEnds(moved, "the first seems to number the rows", 0)
		return moved
	case likeNodes && apart && first.rows >= fewest:
		t.tellEnds(moved, "they share their nodes and the first, which may hold times, has none of them", 0)
		return moved
	case likeNodes && (better || first.loops > 0), apart && (better || second.left == 1), numbered && first.loops > 0:
		t.tellEnds(l, "they come first, though the third looks like nodes too", 1)
	}
	return l
}
