package graphfile

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/sotto/sotto/internal/memory"
	"github.com/sotto/sotto/internal/textfile"
)

// builder gathers the nodes and links of a file, whatever its format.
type builder struct {
	*textfile.File
	ctx    context.Context
	opts   Options
	growth *memory.Growth
	items  int    // the nodes, links and weights so far
	doubt  string // the first warning that the file could be read in another way

	names []string
	index map[string]int32
	// small maps an id that is a small integer to its node + 1. It is several
	// times faster than the map index.
	small []int32
	lines []int // where each node first appears
	// undeclared holds, for formats that declare their nodes, those that so
	// far only links have named.
	undeclared map[int32]bool
	// byValue treats 7, 07 and 7.0 as one node, if all ids are integers.
	byValue bool

	arcs, edges [][2]int32 // the links that the file calls directed, and the others
	symmetric   bool       // the edges have no from and to, whatever the options say
	skipped     int

	weights *Weights // unless nil, takes a matrix's entries in place of the links
}

// doubtf warns that the file could be read in another way.
func (b *builder) doubtf(line int, format string, args ...any) {
	b.Warnf(line, format, args...)
	b.doubt = cmp.Or(b.doubt, b.Warnings[len(b.Warnings)-1])
}

// with returns the flag that reads this file with a parameter.
func (b *builder) with(parameter string) string {
	return "-graph file:path=" + b.Path + "," + parameter
}

// node returns the number, by first appearance, of the node with this id.
func (b *builder) node(id string, line int) (node int32, err error) {
	value, ok := smallInteger(id)
	if !ok || value > len(b.Text) {
		return b.lookUp(id, line)
	}
	if value >= len(b.small) {
		b.small = append(b.small, make([]int32, value+1-len(b.small))...)
	}
	if b.small[value] == 0 {
		node, err = b.lookUp(id, line)
		b.small[value] = node + 1
	}
	return b.small[value] - 1, err
}

// smallInteger reads up to seven digits with no leading zero.
func smallInteger(id string) (value int, ok bool) {
	if id == "" || id[0] == '0' || len(id) > 7 {
		return 0, false
	}
	for _, digit := range []byte(id) {
		if digit < '0' || digit > '9' {
			return 0, false
		}
		value = 10*value + int(digit-'0')
	}
	return value, true
}

func (b *builder) lookUp(id string, line int) (int32, error) {
	if node, ok := b.index[id]; ok {
		return node, nil
	}
	if composed := norm.NFC.String(id); composed != id && norm.NFC.IsNormalString(composed) {
		return b.lookUp(composed, line)
	}
	if len(b.names) == maxNodes {
		return 0, b.Errorf(line, "passes the limit of %d nodes", maxNodes)
	}
	node := int32(len(b.names))
	id = strings.Clone(id)
	b.index[id], b.names, b.lines = node, append(b.names, id), append(b.lines, line)
	if b.undeclared != nil {
		b.undeclared[node] = true
	}
	return node, b.grown(line)
}

func (b *builder) lineOf(id string) int { return b.lines[b.index[id]] }

// declare records the declaration of a node.
func (b *builder) declare(id string, line int) error {
	node, err := b.node(id, line)
	if err == nil && !b.undeclared[node] {
		return b.Errorf(line, "node %s is declared twice: give each node an id of its own", textfile.Quote(id))
	}
	delete(b.undeclared, node)
	return err
}

// connect adds a link between the nodes with these ids.
func (b *builder) connect(source, target string, directed bool, line int) error {
	from, err := b.node(source, line)
	if err != nil {
		return err
	}
	to, err := b.node(target, line)
	if err != nil {
		return err
	}
	return b.link(from, to, directed, line)
}

func (b *builder) link(from, to int32, directed bool, line int) error {
	if err := b.reserve(1, directed, line); err != nil {
		return err
	}
	if directed {
		b.arcs = append(b.arcs, [2]int32{from, to})
	} else {
		b.edges = append(b.edges, [2]int32{from, to})
	}
	return b.grown(line)
}

// What a node, a link and a weight take in bytes, on top of what they hold once read: their
// lists and maps grow, and are then sorted into new ones.
const (
	nodeBytes   = 150
	linkBytes   = 32
	weightBytes = 56
)

// grown follows each node, link and weight. It fails if memory is short, or the context has ended.
func (b *builder) grown(line int) error {
	const often = 1024
	if b.items++; b.items%often != 0 {
		return b.ctx.Err()
	}
	bytes := nodeBytes*float64(len(b.names)) + linkBytes*float64(len(b.arcs)+len(b.edges))
	if b.weights != nil {
		bytes += weightBytes * float64(len(b.weights.entries))
	}
	if err := b.growth.Reach(b.ctx, bytes); err != nil {
		return b.Errorf(line, "%w", err)
	}
	return b.ctx.Err()
}

// claim fails if there is no memory for so many more bytes.
func (b *builder) claim(bytes float64) error {
	if err := textfile.Claim(b.ctx, bytes); err != nil {
		return b.Errorf(0, "%w", err)
	}
	return nil
}

// reserve checks that so many more links would be within the limit.
func (b *builder) reserve(links int64, directed bool, line int) error {
	room := int64(maxArcs - len(b.arcs) - 2*len(b.edges))
	if links > room || !directed && 2*links > room {
		return b.Errorf(line, "passes the limit of %d arcs", maxArcs)
	}
	return nil
}

func (b *builder) secondGraph(line int) error {
	return b.Errorf(line, "a second graph starts here: keep one graph to a file")
}

func (b *builder) graph() (*Graph, error) {
	if len(b.undeclared) > 0 {
		node := slices.Min(slices.Collect(maps.Keys(b.undeclared)))
		return nil, b.Errorf(b.lines[node], "a link names node %s, which is never declared: declare it, or correct the link", textfile.Quote(b.names[node]))
	}
	if len(b.names) == 0 {
		return nil, b.Errorf(0, "holds no nodes or links")
	}
	g := &Graph{Directed: len(b.arcs) > 0, Skipped: b.skipped, Warnings: b.Warnings, Doubt: b.doubt}
	if b.opts.Directed != nil {
		if *b.opts.Directed && !g.Directed && !b.symmetric {
			b.arcs, b.edges = b.edges, nil
		}
		g.Directed = *b.opts.Directed
	}
	b.renumber()
	g.Nodes, g.Names = len(b.names), b.names
	g.simplify(b.arcs, b.edges)
	return g, b.ctx.Err()
}

// renumber puts the nodes in the order of their ids, if all are integers.
func (b *builder) renumber() {
	type entry struct {
		id   int64
		node int32
	}
	if len(b.index) == 0 {
		return // the reader numbered the nodes itself
	}
	entries := make([]entry, len(b.names))
	for node, name := range b.names {
		id, ok := integer(name)
		if !ok {
			return
		}
		entries[node] = entry{id, int32(node)}
	}
	slices.SortFunc(entries, func(a, b entry) int { return cmp.Or(cmp.Compare(a.id, b.id), cmp.Compare(a.node, b.node)) })
	names, number := make([]string, 0, len(entries)), make([]int32, len(entries))
	for i, e := range entries {
		if i == 0 || !b.byValue || e.id != entries[i-1].id {
			names = append(names, b.names[e.node])
		}
		number[e.node] = int32(len(names) - 1)
	}
	b.names = names
	for _, links := range [][][2]int32{b.arcs, b.edges} {
		for i, link := range links {
			links[i] = [2]int32{number[link[0]], number[link[1]]}
		}
	}
}

// integer reads an id such as 7, or 7.0 and 7e+00 as numerical tools write it.
func integer(id string) (int64, bool) {
	if value, err := strconv.ParseInt(id, 10, 64); err == nil {
		return value, true
	}
	value, marks := textfile.Number(id, textfile.Point)
	whole := marks != 0 && value == math.Trunc(value) && math.Abs(value) < 1<<53
	// Without a point or a sign, 12e3 is more likely a name in hexadecimal.
	return int64(value), whole && (!strings.ContainsAny(id, "eE") || strings.ContainsAny(id, ".+"))
}

// simplify sets the links, and drops and counts self-loops and repeats. In a
// directed graph an edge stands for two arcs.
func (g *Graph) simplify(arcs, edges [][2]int32) {
	keys := make([]uint64, 0, len(arcs)+len(edges))
	pack := func(from, to int32) { keys = append(keys, uint64(from)<<32|uint64(to)) }
	for kind, links := range [][][2]int32{arcs, edges} {
		for _, link := range links {
			switch from, to := link[0], link[1]; {
			case from == to:
				g.SelfLoops++
			case !g.Directed:
				pack(min(from, to), max(from, to))
			case kind == 0:
				pack(from, to)
			default:
				pack(from, to)
				pack(to, from)
			}
		}
	}
	slices.Sort(keys)
	distinct := slices.Compact(keys)
	g.Repeats, g.Links = len(keys)-len(distinct), make([][2]int32, len(distinct))
	for i, key := range distinct {
		g.Links[i] = [2]int32{int32(key >> 32), int32(uint32(key))}
	}
}
