package graphfile

import (
	"iter"
	"slices"
	"strconv"

	"github.com/sotto/sotto/internal/lazy"
	"github.com/sotto/sotto/internal/textfile"
)

// sampleRows is how many rows decide what a table is.
const sampleRows = 1000

var (
	konectKind = lazy.Regexp(`^%\s*(sym|asym|bip)\b`)
	konectSize = lazy.Regexp(`^%\s*\d+\s+(\d+)\s+\d+$`)
	// direction matches a statement of direction. If any group matches, it says "not directed".
	direction    = lazy.Regexp(`(?i)\b(un-?|non-?|not (?:a )?|bi-?)?directed\b(\s*[:=]?\s*(?:false|no|0|by)\b)?`)
	claimedLinks = lazy.Regexp(`(?i)\bNodes: *\d+\s+Edges: *(\d+)`)
	claimedNodes = lazy.Regexp(`(?i)(?:\b|_)(?:nodes|vertices) *[:=] *(\d+)|(?:^|[\s#%(])(\d+) (?:nodes|vertices)\b`)
	// withAttributes matches a link as NetworkX writes it: 1 2 {'weight': 3, 'kind': 'road'}.
	withAttributes = lazy.Regexp(`^[^\s,;]+ [^\s,;]+ \{`)
)

// preface is what the comments above a table say about it.
type preface struct {
	directed     bool
	bipartite    bool // each column numbers its own nodes
	nodes, links int  // 0 if not stated
	delimiter    byte
}

func readPreface(file *textfile.File) preface {
	p, stated := preface{delimiter: file.Delimiter()}, false
	for _, line := range file.Lines() {
		line = line[:min(len(line), patternBytes)]
		if !textfile.IsComment(line) {
			if withAttributes().MatchString(line) {
				p.delimiter = textfile.Blanks
			}
			break
		}
		if m := konectKind().FindStringSubmatch(line); m != nil && !stated {
			p.directed, p.bipartite, stated = m[1] == "asym", m[1] == "bip", true
		}
		if m := direction().FindStringSubmatch(line); m != nil && !stated {
			p.directed, stated = m[1] == "" && m[2] == "", true
		}
		// Out of range, a count is the largest int.
		if m := claimedLinks().FindStringSubmatch(line); m != nil {
			p.links, _ = strconv.Atoi(m[1])
		}
		if m := claimedNodes().FindStringSubmatch(line); m != nil {
			p.nodes, _ = strconv.Atoi(m[1] + m[2])
		} else if m := konectSize().FindStringSubmatch(line); m != nil && stated {
			p.nodes, _ = strconv.Atoi(m[1])
		}
	}
	return p
}

// table is the reading of delimited text, which may hold any [Layout].
type table struct {
	*builder
	preface
	sample     []textfile.Row // the first rows
	mayBeLists bool           // it is read as an edge list, but would do as an adjacency list
	respaced   bool           // a space has been read as the delimiter
	short      error          // memory ran short in a survey of the rows, so their layout is not known
}

func readTable(b *builder) error {
	if err := b.ClaimLines(b.ctx); err != nil {
		return err
	}
	t := &table{builder: b, preface: readPreface(b.File)}
	if t.sample = b.Sample(t.delimiter, sampleRows); len(t.sample) == 0 {
		return t.each(0, nil) // which reports any fault in the first row
	}
	layout := b.opts.Layout
	if layout == Edges || b.opts.Columns != nil {
		return t.readEdges()
	}
	if layout == Adjacency {
		return t.readLists()
	}
	switch g, found := t.findGrid(); {
	case layout == Matrix, found && (layout != Format1 || g.wasRefused()):
		return t.readGrid(g)
	case isTransposed(t.sample):
		return t.readTransposed()
	case layout == Format1:
		return t.readEdges()
	case g.isOblong():
		return t.Errorf(0, "looks like a matrix, but has %d columns and another number of rows, while that of a graph is square: complete it, or if each line is a link, use %s", g.size, t.with("layout=edges"))
	case t.holdsLists():
		return t.readLists()
	case t.short != nil:
		return t.Errorf(0, "%w", t.short)
	}
	return t.readEdges()
}

// each visits the rows below the first few, and counts those and the comments as skipped.
func (t *table) each(skip int, visit func(textfile.Row) error) error {
	rows := t.Scan(t.ctx, t.delimiter)
	for i := 0; rows.Next(); i++ {
		if i < skip {
			t.skipped++
		} else if err := visit(rows.Row); err != nil {
			return err
		}
	}
	t.skipped += rows.Comments
	rows.WarnOfHidden()
	return rows.Err()
}

// survey yields the rows below the first few, for a look ahead. It stops at a
// fault, which is left for each to report.
func (t *table) survey(skip int) iter.Seq[textfile.Row] {
	return func(yield func(textfile.Row) bool) {
		rows := t.Scan(t.ctx, t.delimiter)
		for i := 0; rows.Next(); i++ {
			if i >= skip && !yield(rows.Row) {
				return
			}
		}
	}
}

// headerIs reports whether the user has said this about a header.
func (t *table) headerIs(said bool) bool { return t.opts.Header != nil && *t.opts.Header == said }

// cell returns a row's cell j, or "" if there is none.
func cell(row textfile.Row, j int) string {
	if j < 0 || j >= len(row.Cells) {
		return ""
	}
	return row.Cells[j]
}

func isWord(id string) bool {
	_, ok := integer(id)
	return !ok
}

// isTransposed reports whether the rows are one of sources and one of targets,
// as PyTorch Geometric holds them.
func isTransposed(rows []textfile.Row) bool {
	return len(rows) == 2 && len(rows[0].Cells) > 4 && len(rows[0].Cells) == len(rows[1].Cells) &&
		!slices.ContainsFunc(slices.Concat(rows[0].Cells, rows[1].Cells), isWord)
}

func (t *table) readTransposed() error {
	t.byValue = true
	t.doubtf(0, "read as a row of sources above a row of targets; if each line is a link, use %s", t.with("layout=edges"))
	for j, source := range t.sample[0].Cells {
		if err := t.connect(source, t.sample[1].Cells[j], t.directed, t.sample[0].Line); err != nil {
			return err
		}
	}
	return t.each(2, nil) // a third row would be in the sample, unless it has a fault
}
