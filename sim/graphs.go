package sim

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sotto/sotto/network"
	"github.com/sotto/sotto/spec"
)

// topology is how a kind of graph comes about. A generated graph has arcs and
// generate; one that the user lists has load, which also fixes n.
type topology struct {
	// arcs fills in the defaults that depend on n, and returns about how many
	// arcs there will be.
	arcs     func(v spec.Values, n float64) float64
	generate func(v spec.Values, n int, r *rand.Rand) *network.Graph
	load     func(p *Plan, v spec.Values) ([]*network.Graph, error)
}

func graph(name, doc string, t topology, params ...spec.Param) choice[topology] {
	keep := spec.Param{Name: "keep", Default: "1", Range: spec.Above(0).AtMost(1), Doc: "the chance that a link is up in a round"}
	return kind(name, doc, t, append(params, keep)...)
}

func plain(generate func(int) *network.Graph, degree func(n float64) float64) topology {
	return topology{
		arcs:     func(_ spec.Values, n float64) float64 { return n * degree(n) },
		generate: func(_ spec.Values, n int, _ *rand.Rand) *network.Graph { return generate(n) },
	}
}

func two(float64) float64 { return 2 }

// threeDigits rounds a default, so that the saved scenario reads well.
func threeDigits(v float64) float64 {
	scale := math.Pow(10, 2-math.Floor(math.Log10(v)))
	return math.Round(v*scale) / scale
}

var graphs = []choice[topology]{
	graph("ring", "each agent is linked to the next", plain(network.Ring, two)),
	graph("path", "a ring cut open", plain(network.Path, two)),
	graph("star", "every agent is linked to agent 0", plain(network.Star, two)),
	graph("grid", "a square lattice, in rows of ⌈√n⌉", plain(network.Grid, func(float64) float64 { return 4 })),
	graph("complete", "every pair is linked", plain(network.Complete, func(n float64) float64 { return n - 1 })),
	graph("er", "Erdős–Rényi: each pair is linked by chance", topology{
		arcs: func(v spec.Values, n float64) float64 {
			v.Fill("p", threeDigits(min(1, 2*math.Log(n+1)/n)))
			return n * (n - 1) * v.Number("p")
		},
		generate: func(v spec.Values, n int, r *rand.Rand) *network.Graph {
			return network.ErdosRenyi(n, v.Number("p"), r)
		},
	}, spec.Param{Name: "p", Range: spec.Above(0).AtMost(1), Doc: "the chance of a link; 2·ln(n+1)/n if absent"}),
	graph("geometric", "agents scattered on the unit square hear those nearby", topology{
		arcs: func(v spec.Values, n float64) float64 {
			v.Fill("radius", threeDigits(math.Sqrt(math.Log(n+1)/n)))
			return n * (n - 1) * min(1, math.Pi*v.Number("radius")*v.Number("radius"))
		},
		generate: func(v spec.Values, n int, r *rand.Rand) *network.Graph {
			return network.Geometric(n, v.Number("radius"), r)
		},
	}, spec.Param{Name: "radius", Range: spec.Above(0), Doc: "the reach of a link; √(ln(n+1)/n) if absent"}),
	graph("small-world", "Watts–Strogatz: a ring lattice with some links moved at random", topology{
		arcs: func(v spec.Values, n float64) float64 { return n * min(v.Number("degree"), n) },
		generate: func(v spec.Values, n int, r *rand.Rand) *network.Graph {
			return network.SmallWorld(n, v.Int("degree"), v.Number("rewire"), r)
		},
	},
		spec.Param{Name: "degree", Type: spec.Integer, Default: "6", Range: spec.AtLeast(2), Doc: "neighbours on the lattice, rounded down to even"},
		spec.Param{Name: "rewire", Default: "0.1", Range: spec.AtLeast(0).AtMost(1), Doc: "the chance that a link is moved"}),
	graph("scale-free", "Barabási–Albert: newcomers prefer agents with many links", topology{
		arcs: func(v spec.Values, n float64) float64 { return n * min(2*v.Number("links"), n) },
		generate: func(v spec.Values, n int, r *rand.Rand) *network.Graph {
			return network.ScaleFree(n, v.Int("links"), r)
		},
	}, spec.Param{Name: "links", Type: spec.Integer, Default: "3", Range: spec.AtLeast(1), Doc: "links that each newcomer makes"}),
	graph("digraph", "a directed ring plus random arcs", topology{
		arcs: func(v spec.Values, n float64) float64 { return n * min(v.Number("degree"), n) },
		generate: func(v spec.Values, n int, r *rand.Rand) *network.Graph {
			return network.Digraph(n, v.Int("degree"), r)
		},
	}, spec.Param{Name: "degree", Type: spec.Integer, Default: "8", Range: spec.AtLeast(1), Doc: "every agent's out-degree, at most n − 1"}),
	graph("file", "an edge list, Matrix Market, GML, GraphML or DOT file", topology{load: loadGraphFile},
		spec.Param{Name: "path", Type: spec.Text, Doc: "the file"},
		spec.Param{Name: "directed", Type: spec.Bool, Doc: "as the file says if absent"},
		spec.Param{Name: "largest", Type: spec.Bool, Default: "false", Doc: "keep only the largest strongly connected component"}),
	graph("explicit", "links given as lists", topology{load: loadFrames},
		spec.Param{Name: "directed", Type: spec.Bool, Default: "false", Doc: "whether a pair is one arc or two"},
		spec.Param{Name: "frames", Type: spec.Array, Doc: "lists of [from, to] pairs; round t uses list t mod their number"}),
}

func loadGraphFile(p *Plan, v spec.Values) ([]*network.Graph, error) {
	if v.Text("path") == "" {
		return nil, errors.New("file needs the parameter path: write file:path=FILE")
	}
	file, err := p.options.Files.graph(p.ctx, v)
	if err != nil && strings.Contains(filepath.Base(v.Text("path")), "=") {
		return nil, fmt.Errorf("%w. A file with parameters is written file:path=FILE,directed=true", err)
	}
	if err != nil {
		return nil, err
	}
	p.warn(file.Warnings...)
	g, err := network.NewGraph(file.Nodes, file.Links, file.Directed)
	if err != nil {
		return nil, err
	}
	if v.Bool("largest") {
		g = g.Largest()
	}
	p.summary.Graph = &GraphSummary{
		Nodes: file.Nodes, Directed: !g.Undirected(), SelfLoops: file.SelfLoops, Repeats: file.Repeats, LeftOut: file.Nodes - g.Agents(),
	}
	return []*network.Graph{g}, nil
}

func loadFrames(p *Plan, v spec.Values) ([]*network.Graph, error) {
	lists, err := spec.Decode[[][][2]int32](v, "frames")
	if err != nil {
		return nil, err
	}
	if len(lists) == 0 {
		return nil, errors.New("frames is empty: give at least one list of [from, to] pairs")
	}
	highest := 0
	for _, link := range slices.Concat(lists...) {
		highest = max(highest, int(link[0]), int(link[1]))
	}
	n := cmp.Or(p.scenario.N, highest+1)
	if size := float64(n) * float64(len(lists)); size > maxArcs || n > maxAgents {
		return nil, fmt.Errorf("%d frames of %d agents are past the limit of %d agents, or of %d over all frames: use fewer", len(lists), n, maxAgents, maxArcs)
	}
	frames := make([]*network.Graph, len(lists))
	for k, links := range lists {
		if frames[k], err = network.NewGraph(n, links, v.Bool("directed")); err != nil {
			return nil, fmt.Errorf("frames[%d]: %w", k, err)
		}
	}
	return frames, nil
}
