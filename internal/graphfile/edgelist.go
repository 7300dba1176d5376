package graphfile

import (
	"slices"
	"strconv"
	"strings"

	"github.com/sotto/sotto/internal/textfile"
)

// readEdges reads a table that has one link to a line.
func (t *table) readEdges() error {
	counts := t.findCounts()
	l, err := t.findEnds(t.findHeader(counts.lines))
	if err != nil {
		return err
	}
	if titles := l.preamble - counts.lines - min(1, len(l.header.Cells)); titles > 0 {
		t.Warnf(t.sample[0].Line, "skipped %s above the links", textfile.Count(titles, "title line"))
	}
	t.byValue = true
	body := t.sample[l.preamble:]
	width, _ := textfile.UsualWidth(body)
	err = t.each(l.preamble, func(row textfile.Row) error {
		if row.Repeats(l.header) {
			t.skipped++
			return nil
		}
		return t.addRow(t.respace(row, l, width), l)
	})
	if err != nil {
		return err
	}
	t.checkCounts(counts)
	if len(body) > 0 && t.opts.Header == nil {
		t.checkFirstRow(body, l)
	}
	if t.mayBeLists && l.source == 0 {
		t.doubtf(0, "read as one link to a line, though the other columns look like nodes too; if a line lists a node's neighbours, use %s", t.with("layout=adjacency"))
	}
	if len(body) > 0 && t.opts.Columns == nil && t.opts.Layout != Edges && t.doubt == "" {
		t.checkColumns(body, l)
	}
	return t.checkNames()
}

// respace mends a row in which a space stands for the delimiter. Where the row is
// a link as it is, the space may belong to a name, unless it parts two integers.
func (t *table) respace(row textfile.Row, l layout, width int) textfile.Row {
	mended, ok := row.SplitAtSpaces(width)
	switch {
	case !ok:
		return row
	case !isWord(cell(mended, l.source)) && !isWord(cell(mended, l.target)) && t.opts.Layout != Format1:
		return mended
	case cell(row, l.target) == "":
		if !t.respaced {
			t.doubtf(row.Line, "read the space as the delimiter, here and in any other line that is a cell short; if it belongs to a name, add the other node")
		}
		t.respaced = true
		return mended
	}
	return row
}

func (t *table) addRow(row textfile.Row, l layout) error {
	source, target := cell(row, l.source), cell(row, l.target)
	if source == "" || target == "" || target == "#" {
		return t.Errorf(row.Line, "%s is not a link: give two nodes, set apart as on the other lines, or start the line with # to skip it; if a line lists a node's neighbours, use %s",
			textfile.Quote(strings.Join(row.Cells, string(t.delimiter))), t.with("layout=adjacency"))
	}
	if target == "->" || target == "--" || target == "-" {
		return t.Errorf(row.Line, "%q is not a node: give just the two nodes of a link, or use DOT", target)
	}
	if opens := source[0] == '(' || source[0] == '['; opens && !strings.ContainsAny(source, ")]") || source[len(source)-1] == ':' {
		return t.Errorf(row.Line, "%s is not a node: give one link to a line, without brackets or a colon", textfile.Quote(source))
	}
	if err := t.checkNotAttributes(target, row.Line); err != nil {
		return err
	}
	if t.bipartite {
		source, target = "left "+source, "right "+target
	}
	directed := t.directed
	switch kind := cell(row, l.kind); {
	case strings.EqualFold(kind, "directed"):
		directed = true
	case strings.EqualFold(kind, "undirected"):
		directed = false
	}
	return t.connect(source, target, directed, row.Line)
}

// checkNotAttributes refuses NetworkX's attributes in the place of a node.
func (t *table) checkNotAttributes(id string, line int) error {
	if id == "{}" || strings.HasPrefix(id, "{'") {
		return t.Errorf(line, "has attributes in the place of a node, as a multiline adjacency list does: save the graph with write_adjlist or write_edgelist")
	}
	return nil
}

// checkNames looks for signs that a name is a typing error rather than a node.
func (b *builder) checkNames() error {
	var words []string
	for _, name := range b.names {
		if isWord(name) {
			words = append(words, name)
		}
	}
	if len(words) > 0 && 2*len(words) < len(b.names) {
		if i := slices.IndexFunc(words, textfile.IsMissing); i >= 0 {
			return b.Errorf(b.lineOf(words[i]), "a link has the missing value %s for a node: correct it, or start the line with # to skip it", textfile.Quote(words[i]))
		}
		b.Warnf(b.lineOf(words[0]), "most nodes are integers, but %s is not: check that it is a node", textfile.Quote(words[0]))
	}
	if one, other, found := textfile.Lookalikes(words); found {
		b.Warnf(b.lineOf(other), "%s and %s count as different nodes: spell them alike if they are one", textfile.Quote(one), textfile.Quote(other))
	}
	return nil
}

// checkFirstRow looks for signs that the first link is a header.
func (t *table) checkFirstRow(body []textfile.Row, l layout) {
	first, links := body[0], len(t.arcs)+len(t.edges)
	nodes, numbered := integer(cell(first, l.source))
	if !numbered && l.header.Cells == nil && len(body) > 2 && t.touching(cell(first, l.source), cell(first, l.target)) == 1 {
		t.doubtf(first.Line, "read as a link, though no other link touches it; if it is a header, use %s", t.with("header=true"))
	}
	if spare := int64(len(t.names)) - nodes; l.preamble == 0 && links > 4 && cell(first, 1) == strconv.Itoa(links-1) && 0 <= spare && spare <= 2 {
		t.doubtf(first.Line, "read as a link; if it counts the nodes and links, use %s", t.with("header=true"))
	}
	if l.preamble == 0 && len(body) > 1 && t.delimiter == ',' && numbersColumns(first) && t.touching("0", "0") == 1 {
		t.doubtf(first.Line, "read as a link, though node 0 is in no other; if it is the header that pandas writes, use %s, and if not, header=false", t.with("header=true"))
	}
}

// numbersColumns reports whether a row is the header that pandas gives to unnamed columns.
func numbersColumns(row textfile.Row) bool {
	return slices.Equal(row.Cells, []string{"0", "1"}) || slices.Equal(row.Cells, []string{"0", "1", "2"})
}

// touching counts the links that have either of two nodes for an end.
func (t *table) touching(one, other string) (count int) {
	from, to := t.index[one], t.index[other]
	for _, links := range [][][2]int32{t.arcs, t.edges} {
		for _, link := range links {
			if link[0] == from || link[1] == from || link[0] == to || link[1] == to {
				count++
			}
		}
	}
	return count
}

// checkColumns looks for signs that the other columns hold nodes too.
func (t *table) checkColumns(body []textfile.Row, l layout) {
	if name := cell(l.header, l.source); l.header.Width() > 2 && !l.named && name != "" && indexName().MatchString(textfile.Fold(name)) {
		t.tellEnds(l, "they come first, though "+textfile.Quote(name)+" may number the links", l.source+1)
	}
	if name := cell(l.header, l.source); l.header.Width() == 2 && measureName().MatchString(textfile.Fold(name)) {
		t.doubtf(l.header.Line, "read the column %s as nodes, since a link needs two: if it holds none, add the missing column", textfile.Quote(name))
	}
	if t.delimiter != textfile.Blanks && l.header.Cells != nil {
		return
	}
	width, _ := textfile.UsualWidth(body)
	first := t.respace(body[0], l, width)
	for _, row := range body {
		if row = t.respace(row, l, width); len(row.Cells) != len(first.Cells) && !strings.ContainsAny(cell(row, 2)+cell(first, 2), "{#%") {
			t.doubtf(row.Line, "has %d cells, but line %d has %d, and only two are read as nodes: put quotes around a name that holds the delimiter, or if a line lists a node's neighbours, use %s",
				len(row.Cells), first.Line, len(first.Cells), t.with("layout=adjacency"))
			return
		}
	}
}
