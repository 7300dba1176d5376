package catalog

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sotto/sotto/internal/graphfile"
	"github.com/sotto/sotto/internal/input"
	"github.com/sotto/sotto/internal/memo"
	"github.com/sotto/sotto/internal/memory"
	"github.com/sotto/sotto/internal/textfile"
	"github.com/sotto/sotto/internal/tree"
	"github.com/sotto/sotto/network"
	"github.com/sotto/sotto/spec"
)

// Loaded is a graph that the user gave.
type Loaded struct {
	Frames   []*network.Graph // round t uses frame t mod their number
	Summary  *GraphSummary    // nil unless it is from a file
	Names    []string         // of the agents; nil unless it is from a file
	Warnings []string
	Doubt    string // the warning, if any, that its file could be read in another way
}

// GraphSummary says what was read from a graph file.
type GraphSummary struct {
	Nodes     int  `json:"nodes"`
	Directed  bool `json:"directed"`
	SelfLoops int  `json:"self_loops"` // dropped
	Repeats   int  `json:"repeats"`    // dropped
	LeftOut   int  `json:"left_out"`   // nodes outside the largest component
}

var arrayName = spec.Param{Name: "array", Type: spec.Text, Doc: "which array of a .npz file"}

func readingOptions(v spec.Values) (options graphfile.Options, err error) {
	options.Layout, options.Array = graphfile.Layout(v.Text("layout")), v.Text("array")
	if v.Has("directed") {
		options.Directed = new(v.Bool("directed"))
	}
	if v.Has("header") {
		options.Header = new(v.Bool("header"))
	}
	if v.Has("columns") {
		options.Columns, err = spec.Decode[[]string](v, "columns")
	}
	return options, err
}

// Format1Graph returns a graph of format 1 with the way in which it read a table
// written out. It leaves alone any graph but a file, and one that says how to read it.
func Format1Graph(text string) string {
	graph, err := tree.Part(SpellGraph(text, ""))
	kind, _ := graph.Get("kind")
	if err != nil || kind.Text != "file" || slices.ContainsFunc(graph.Keys, func(key string) bool { return key == "layout" || key == "columns" || key == "header" }) {
		return text
	}
	graph.Put("layout", tree.Text(string(graphfile.Format1)))
	return tree.PartText(graph)
}

func loadGraphFile(ctx context.Context, v spec.Values, _ int, files *memo.Map[*graphfile.Graph]) (Loaded, error) {
	path := v.Text("path")
	if path == "" {
		return Loaded{}, errors.New("file needs the parameter path: write file:path=FILE")
	}
	options, err := readingOptions(v)
	if err != nil {
		return Loaded{}, err
	}
	key := fmt.Sprintf("%q", []string{path, v.Text("directed"), v.Text("layout"), v.Text("columns"), v.Text("header"), v.Text("array")})
	file, err := files.Get(key, func() (*graphfile.Graph, error) {
		return graphfile.Read(ctx, path, options)
	})
	if err != nil && strings.Contains(filepath.Base(path), "=") {
		err = fmt.Errorf("%w. A file with parameters is written file:path=FILE,directed=true", err)
	}
	if err != nil {
		return Loaded{}, err
	}
	const node, link = 40, 32 // bytes, with those of finding the largest component
	if err := textfile.Claim(ctx, node*float64(file.Nodes)+link*float64(len(file.Links))); err != nil {
		return Loaded{}, input.About(path, err)
	}
	g, err := network.NewGraph(file.Nodes, file.Links, file.Directed)
	if err != nil {
		return Loaded{}, err
	}
	names := file.Names
	if v.Bool("largest") {
		names = nil
		for _, i := range g.LargestAgents() {
			names = append(names, file.Names[i])
		}
		g = g.Largest()
	}
	return Loaded{Frames: []*network.Graph{g}, Names: names, Warnings: file.Warnings, Doubt: file.Doubt, Summary: &GraphSummary{
		Nodes: file.Nodes, Directed: !g.Undirected(), SelfLoops: file.SelfLoops, Repeats: file.Repeats, LeftOut: file.Nodes - g.Agents(),
	}}, nil
}

func loadFrames(ctx context.Context, v spec.Values, n int, _ *memo.Map[*graphfile.Graph]) (Loaded, error) {
	lists, err := spec.Decode[[][][2]int32](v, "frames")
	if err != nil {
		return Loaded{}, err
	}
	if len(lists) == 0 {
		return Loaded{}, errors.New("frames is empty: give at least one list of [from, to] pairs")
	}
	highest := 0
	for _, link := range slices.Concat(lists...) {
		highest = max(highest, int(link[0]), int(link[1]))
	}
	n = cmp.Or(n, highest+1)
	if size := float64(n) * float64(len(lists)); size > MaxArcs || n > MaxAgents {
		return Loaded{}, fmt.Errorf("%d frames of %d agents are past the limit of %d agents, or of %d over all frames: use fewer", len(lists), n, MaxAgents, MaxArcs)
	}
	const agent = 4 // bytes, in each frame
	if err := memory.Claim(ctx, memory.Need{Bytes: agent * float64(n) * float64(len(lists)), What: "the list of frames", Fix: "use fewer frames or agents"}); err != nil {
		return Loaded{}, err
	}
	frames := make([]*network.Graph, len(lists))
	for k, links := range lists {
		if frames[k], err = network.NewGraph(n, links, v.Bool("directed")); err != nil {
			return Loaded{}, fmt.Errorf("frames[%d]: %w", k, err)
		}
	}
	return Loaded{Frames: frames}, nil
}
