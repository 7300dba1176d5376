// Package graphfile reads a network, or a matrix of weights, from a table (an
// edge list, adjacency list or matrix) or from a Matrix Market, GML, GraphML,
// DOT, JSON or NumPy file, told apart by content.
package graphfile

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/sotto/sotto/internal/textfile"
)

const (
	maxNodes = 10_000_000
	maxArcs  = 200_000_000 // an undirected link is two arcs
	maxDepth = 100         // of nested lists, elements and subgraphs
)

// Layout says what the rows of a table are.
type Layout string

// The layouts. With none, the rows decide.
const (
	Edges     Layout = "edges"     // a link to a line
	Adjacency Layout = "adjacency" // a node and its neighbours to a line
	Matrix    Layout = "matrix"
	// Format1 is how scenarios of format 1 read a table: as links between the first
	// two columns, or those that a header calls source and target, whatever they hold.
	Format1 Layout = "format-1"
)

// Options overrides what a file says.
type Options struct {
	// Directed says whether links run one way. If it is nil the file decides.
	Directed *bool
	Layout   Layout
	Columns  []string // of the sources and the targets, by name or by number from 1
	Header   *bool    // whether a table's first row is a header
	Array    string   // which one of a .npz file
}

func (o Options) check() error {
	switch {
	case !slices.Contains([]Layout{"", Edges, Adjacency, Matrix, Format1}, o.Layout):
		return fmt.Errorf("layout is %s, %s or %s, not %s", Edges, Adjacency, Matrix, textfile.Quote(string(o.Layout)))
	case o.Columns != nil && len(o.Columns) != 2:
		return errors.New("columns takes two names or numbers, as in columns=2/3")
	case o.Columns != nil && (o.Layout == Adjacency || o.Layout == Matrix):
		return fmt.Errorf("columns chooses the ends of a link in an edge list, so it does not go with layout=%s: leave one out", o.Layout)
	}
	return nil
}

// Graph is a network as a file gives it, connected or not. Its nodes are
// numbered from 0: by ascending id if all ids are integers, and otherwise by
// first appearance.
type Graph struct {
	Nodes    int
	Directed bool
	// Links holds (from, to) pairs in sorted order, with no self-loop or
	// repeat. An undirected link appears once, with from < to.
	Links              [][2]int32
	Names              []string // each node's id in the file
	SelfLoops, Repeats int      // links dropped
	Skipped            int      // titles, headers and comments of a table
	Warnings           []string
	// Doubt is the first of the warnings, if any, that the file could be read in another way.
	Doubt string
}

// Read reads the graph in a file.
func Read(ctx context.Context, path string, opts Options) (*Graph, error) {
	if err := opts.check(); err != nil {
		return nil, err
	}
	raw, err := textfile.Load(ctx, path)
	if err != nil {
		return nil, err
	}
	file, f, err := identify(path, raw)
	if err != nil {
		return nil, err
	}
	if opts.Layout == Format1 && f.isTable {
		return parseAsFormat1(ctx, file, f.read, opts)
	}
	if !f.isTable && (opts.Columns != nil || opts.Header != nil || opts.Layout != "" && opts.Layout != Format1) {
		file.Warnf(0, "is %s, not a table, so layout, columns and header are ignored", f.name)
	}
	return parse(ctx, file, f.read, opts)
}

// reader hands the nodes and links of one format to a builder.
type reader func(*builder) error

func newBuilder(ctx context.Context, file *textfile.File, opts Options) *builder {
	own := *file
	own.Warnings = slices.Clone(file.Warnings)
	return &builder{File: &own, ctx: ctx, opts: opts, index: map[string]int32{}, growth: textfile.NewGrowth()}
}

func parse(ctx context.Context, file *textfile.File, read reader, opts Options) (*Graph, error) {
	b := newBuilder(ctx, file, opts)
	if err := read(b); err != nil {
		return nil, err
	}
	return b.graph()
}

// parseAsFormat1 keeps the graph that a saved run had, and warns if its file says otherwise.
func parseAsFormat1(ctx context.Context, file *textfile.File, read reader, opts Options) (*Graph, error) {
	saved, err := parse(ctx, file, read, opts)
	opts.Layout = ""
	if err != nil {
		return parse(ctx, file, read, opts) // no run can have been saved
	}
	if g, err := parse(ctx, file, read, opts); err != nil || g.Nodes != saved.Nodes || !slices.Equal(g.Links, saved.Links) {
		saved.Doubt = file.Errorf(0, "read as format 1 read it, which is probably not what its columns mean: give -graph %s to read it afresh", file.Path).Error()
		saved.Warnings = append(saved.Warnings, saved.Doubt)
	}
	return saved, ctx.Err()
}
