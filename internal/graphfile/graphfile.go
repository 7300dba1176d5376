// Package graphfile reads a network from an edge list or from a Matrix Market,
// GML, GraphML or DOT file, told apart by content.
package graphfile

import (
	"context"
	"regexp"
	"strings"

	"github.com/sotto/sotto/internal/textfile"
)

const (
	maxNodes = 10_000_000
	maxArcs  = 200_000_000 // an undirected link is two arcs
	maxDepth = 100         // of nested lists, elements and subgraphs
)

// Options overrides what a file says.
type Options struct {
	// Directed says whether links run one way. If it is nil the file decides.
	Directed *bool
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
	Skipped            int      // titles, headers and comments of an edge list
	Warnings           []string
}

// Read reads the graph in a file.
func Read(ctx context.Context, path string, opts Options) (*Graph, error) {
	file, err := textfile.Open(ctx, path)
	if err != nil {
		return nil, err
	}
	return parse(ctx, file, readerOf(file), opts)
}

// reader hands the nodes and links of one format to a builder.
type reader func(*builder) error

func parse(ctx context.Context, file *textfile.File, read reader, opts Options) (*Graph, error) {
	b := &builder{File: file, ctx: ctx, index: map[string]int32{}}
	if err := read(b); err != nil {
		return nil, err
	}
	return b.graph(opts)
}

const (
	// gap matches white space and the comments of every format.
	gap = `(?:[\s\x00\x{a0}]|[#%].*\n|//.*\n|/\*(?s:.*?)\*/)`
	// dotName matches the name of a DOT graph.
	dotName = `(?:"(?:[^"\\]|\\.)*"|[^\s{"\[]+)`
)

// formats tells each format by how it starts. Any other file is an edge list.
var formats = []struct {
	start *regexp.Regexp
	read  reader
}{
	{regexp.MustCompile(`(?i)^\s*%+ ?MatrixMarket\s`), readMatrixMarket},
	{regexp.MustCompile(`^\s*<(\?xml|!--|!DOCTYPE|(\w+:)?graphml|gexf)`), readGraphML},
	{regexp.MustCompile(`(?i)^` + gap + `*(strict` + gap + `+)?(di)?graph\b` + gap + `*(` + dotName + gap + `*)?\{`), readDOT},
	{regexp.MustCompile(`(?i)^(` + gap + `|[a-z]\w*\s+("[^"]*"|[\d.]+\s)|creator.*\n)*graph` + gap + `*\[`), readGML},
	{regexp.MustCompile(`(?i)^` + gap + `*\*(vertices|network)\s`), unsupported("Pajek")},
	{regexp.MustCompile(`^(c\b.*\n|\s)*p\s+[a-z]+\s+\d+\s+\d+\s*\n`), unsupported("DIMACS")},
	{regexp.MustCompile(`^\s*(\{\s*"|\[\s*[\[{])`), unsupported("JSON")},
}

func readerOf(file *textfile.File) reader {
	head := file.Text[:min(len(file.Text), 1<<16)]
	for _, format := range formats {
		if format.start.MatchString(head) {
			return format.read
		}
	}
	if strings.HasSuffix(strings.TrimSuffix(strings.ToLower(file.Path), ".gz"), ".mtx") {
		return readMatrixMarket // without its banner, its size line would pass for a link
	}
	return readEdgeList
}

func unsupported(format string) reader {
	return func(b *builder) error {
		return b.Errorf(0, "%s is not a supported graph format: export an edge list, Matrix Market, GML, GraphML or DOT", format)
	}
}
