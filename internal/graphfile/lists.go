package graphfile

import (
	"slices"
	"strconv"
	"strings"

	"github.com/sotto/sotto/internal/lazy"
	"github.com/sotto/sotto/internal/textfile"
)

var (
	// markedList matches a line that sets its node apart, as in "0: 1 2" or "a: [b, c]".
	markedList = lazy.Regexp(`^([^\s:,;]+) ?:(\s.*|\[.*|)$`)
	// integerList matches integers with any mix of separators, as in "0	1,2,3" or "0:1,2".
	integerList = lazy.Regexp(`^\d+([\s,;:[\]]+\d+)*[\s,;:[\]]*$`)
)

func splitList(text, separators string) []string {
	return strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune(" \t,;[]"+separators, r) })
}

// list returns a row's node and then its neighbours, and whether a colon parts them.
func (t *table) list(row textfile.Row) (ids []string, marked bool) {
	line := strings.Join(row.Cells, " ")
	if m := markedList().FindStringSubmatch(line); m != nil {
		return slices.Concat(m[1:2], splitList(m[2], `{}'"`)), true
	}
	// Among three cells or more, a comma inside one is a decimal mark.
	if (row.Filled() <= 2 || t.delimiter == ',') && integerList().MatchString(line) {
		return splitList(line, ":"), false
	}
	for _, id := range row.Cells {
		if strings.HasPrefix(id, "#") && len(ids) > 0 {
			break
		}
		if id != "" {
			ids = append(ids, id)
		}
	}
	return ids, false
}

// listsTop returns the number of rows above the lists, and whether the lists
// leave out their own node, as those of METIS do.
func (t *table) listsTop() (skip int, headless bool) {
	if t.opts.Header != nil {
		return t.findHeader(0).preamble, false
	}
	size := integers(t.sample[0])
	if size == nil {
		if _, marked := t.list(t.sample[0]); marked {
			return 0, false
		}
		return t.findHeader(0).preamble, false
	}
	if len(size) > 3 || len(size) == 3 && size[2] != 0 || size[0] > int64(strings.Count(t.Text, "\n")) {
		return 0, false
	}
	rows, cells, heads, listed := int64(0), int64(0), false, false
	for row := range t.survey(1) {
		ids, _ := t.list(row)
		own := slices.Index(ids, t.sample[0].Cells[0])
		rows, cells, heads, listed = rows+1, cells+int64(len(ids)), heads || own == 0, listed || own > 0
		if rows > size[0] {
			break
		}
	}
	switch {
	case rows != size[0]:
	case len(size) > 1 && cells == 2*size[1] && cells > 2*rows:
		return 1, true
	case (heads || !listed) && (len(size) == 1 || len(size) == 2 && (cells-rows == size[1] || cells-rows == 2*size[1]) && cells > 2*rows):
		return 1, false
	}
	return 0, false
}

// listSigns is what speaks for rows being a node and its neighbours each.
type listSigns struct {
	rows, shortest, longest int
	marked                  bool // by colons
	mutual                  bool // every neighbour lists the node in turn
	closed                  bool // every neighbour has a row
	further, known          int  // the cells past the second, and those of them that are also in the first two columns
}

// surveyLists reports false if the rows cannot be lists: if two start with the
// same node, or one names a node twice.
func (t *table) surveyLists(skip int) (s listSigns, ok bool) {
	const head, second = 1, 2
	var roles []uint8
	var lastRow []int // where each node was last named
	var arcs, further [][2]int32
	index := map[string]int32{}
	s.shortest, s.marked = maxNodes, true
	for row := range t.survey(skip) {
		if t.short = t.growth.Reach(t.ctx, nodeBytes*float64(len(roles))+2*linkBytes*float64(len(arcs))); t.short != nil {
			return s, false
		}
		ids, marked := t.list(row)
		s.rows, s.marked, s.shortest, s.longest = s.rows+1, s.marked && marked, min(s.shortest, len(ids)), max(s.longest, len(ids))
		if s.rows == sampleRows && (s.marked || s.longest < 3) {
			return s, true
		}
		for k, id := range ids {
			node, seen := index[id]
			if !seen {
				node = int32(len(roles))
				index[id], roles, lastRow = node, append(roles, 0), append(lastRow, 0)
			}
			isLoop := id == ids[0]
			if !s.marked && (k == 0 && roles[node]&head != 0 || lastRow[node] == s.rows && !isLoop || len(roles) > maxNodes) {
				return s, false
			}
			lastRow[node] = s.rows
			arc := [2]int32{index[ids[0]], node}
			switch k {
			case 0:
				roles[node] |= head
				continue
			case 1:
				roles[node] |= second
			default:
				further = append(further, arc)
			}
			arcs = append(arcs, arc)
		}
	}
	for _, arc := range further {
		if s.further++; roles[arc[1]] != 0 && arc[0] != arc[1] {
			s.known++
		}
	}
	s.closed = !slices.ContainsFunc(roles, func(role uint8) bool { return role&head == 0 })
	s.mutual = s.closed && mutualityOf(arcs) == allMutual
	return s, s.rows > 0
}

// holdsLists reports whether each row is a node and its neighbours. Where an
// edge list could look the same, it says which reading is taken.
func (t *table) holdsLists() bool {
	if hasExtension(t.Path, ".adjlist") {
		return true
	}
	l := t.findHeader(0)
	if l.named || t.bipartite {
		return false
	}
	skip, headless := t.listsTop()
	s, ok := t.surveyLists(skip)
	ragged, hasLone := s.shortest < s.longest, s.shortest == 1
	switch {
	case headless:
		t.doubtf(t.sample[0].Line, "read as the numbers of nodes and links, above a line of neighbours for each node, as in METIS; if each line is a link, use %s", t.with("layout=edges"))
		return true
	case !ok:
		return false
	case s.marked, s.mutual && ragged && s.longest > 2:
		return true
	case s.longest < 3, !ragged && l.header.Width() == s.longest && !s.mutual:
		return false
	case s.mutual, hasLone && s.closed, s.longest > 3 && (ragged && 2*s.known >= s.further || s.known == s.further && s.rows > s.longest),
		s.rows == 1 && s.longest > 4 && integers(t.sample[skip]) != nil: // a star
		t.doubtf(0, "read as an adjacency list, with a node and its neighbours on each line; if each line is one link, use %s", t.with("layout=edges"))
		return true
	}
	t.mayBeLists = s.known == s.further && !ragged && s.rows > 3
	return false
}

// readLists reads a table that has a node and its neighbours on each line.
func (t *table) readLists() error {
	t.byValue = true
	skip, headless := t.listsTop()
	rows := 0
	err := t.each(skip, func(row textfile.Row) error {
		ids, _ := t.list(row)
		if rows++; headless {
			ids = slices.Insert(ids, 0, strconv.Itoa(rows))
		}
		if _, err := t.node(ids[0], row.Line); err != nil {
			return err
		}
		for _, id := range ids[1:] {
			if err := t.checkNotAttributes(id, row.Line); err != nil {
				return err
			}
			if id == "NA" && !isWord(ids[0]) {
				continue // R pads short rows with it
			}
			if err := t.connect(ids[0], id, true, row.Line); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	t.settleLists(t.directed)
	t.links = 0 // a list may hold each link once or twice
	t.checkCounts(counts{})
	return t.checkNames()
}

// settleLists gives a direction to the arcs from each node to its neighbours.
// Unless the file says that it is directed, a link need be listed at one end only.
func (b *builder) settleLists(directed bool) {
	if directed {
		return
	}
	m := b.foldMutual()
	if m == someMutual && b.opts.Directed == nil {
		b.Warnf(0, "some links are listed at both ends and some at one, and all are read as running both ways; for one way, use %s", b.with("directed=true"))
	}
	if m != allMutual {
		b.arcs, b.edges = nil, b.arcs
	}
}
