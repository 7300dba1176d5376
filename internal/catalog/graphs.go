package catalog

import (
	"context"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sotto/sotto/internal/graphfile"
	"github.com/sotto/sotto/internal/memo"
	"github.com/sotto/sotto/internal/tree"
	"github.com/sotto/sotto/network"
	"github.com/sotto/sotto/spec"
)

// Topology is how a kind of graph comes about. A generated graph has Arcs and
// Generate; one that the user lists has Load, which also fixes n.
type Topology struct {
	// Arcs fills in the defaults that depend on n, and returns about how many
	// arcs there will be.
	Arcs func(v spec.Values, n float64) float64
	// Scratch is the bytes for each arc that Generate takes besides a list of links.
	Scratch float64
	// Check, unless nil, refuses an n that the graph cannot have.
	Check func(v spec.Values, n int) error
	// Generate returns the frames, which the rounds take in turn.
	Generate func(v spec.Values, n int, r *rand.Rand) []*network.Graph
	// Load is given the scenario's n, which may be 0.
	Load func(ctx context.Context, v spec.Values, n int, files *memo.Map[*graphfile.Graph]) (Loaded, error)
}

func graph(name, doc string, t Topology, params ...spec.Param) Choice[Topology] {
	keep := spec.Param{Name: "keep", Default: "1", Range: spec.Above(0).AtMost(1), Doc: "the chance that a link is up in a round"}
	return kind(name, doc, t, append(params, keep)...)
}

func plain(generate func(int) *network.Graph, degree func(n float64) float64) Topology {
	return Topology{
		Arcs:     func(_ spec.Values, n float64) float64 { return n * degree(n) },
		Generate: func(_ spec.Values, n int, _ *rand.Rand) []*network.Graph { return fixed(generate(n)) },
	}
}

func fixed(g *network.Graph) []*network.Graph { return []*network.Graph{g} }

func two(float64) float64 { return 2 }

// threeDigits rounds a default, so that the saved scenario reads well.
func threeDigits(v float64) float64 {
	scale := math.Pow(10, 2-math.Floor(math.Log10(v)))
	return math.Round(v*scale) / scale
}

// Graphs lists the kinds of graph.
var Graphs = []Choice[Topology]{
	graph("ring", "each agent is linked to the next", plain(network.Ring, two)),
	graph("path", "a ring cut open", plain(network.Path, two)),
	graph("star", "every agent is linked to agent 0", plain(network.Star, two)),
	graph("grid", "a square lattice, in rows of ⌈√n⌉", plain(network.Grid, func(float64) float64 { return 4 })),
	graph("complete", "every pair is linked", plain(network.Complete, func(n float64) float64 { return n - 1 })),
	graph("er", "Erdős–Rényi: each pair is linked by chance", Topology{
		Arcs: func(v spec.Values, n float64) float64 {
			v.Fill("p", threeDigits(min(1, 2*math.Log(n+1)/n)))
			return n * (n - 1) * v.Number("p")
		},
		Generate: func(v spec.Values, n int, r *rand.Rand) []*network.Graph {
			return fixed(network.ErdosRenyi(n, v.Number("p"), r))
		},
	}, spec.Param{Name: "p", Range: spec.Above(0).AtMost(1), Doc: "the chance of a link; 2·ln(n+1)/n if absent"}),
	graph("geometric", "agents scattered on the unit square hear those nearby", Topology{
		Arcs: func(v spec.Values, n float64) float64 {
			v.Fill("radius", threeDigits(math.Sqrt(math.Log(n+1)/n)))
			return n * (n - 1) * min(1, math.Pi*v.Number("radius")*v.Number("radius"))
		},
		Generate: func(v spec.Values, n int, r *rand.Rand) []*network.Graph {
			return fixed(network.Geometric(n, v.Number("radius"), r))
		},
	}, spec.Param{Name: "radius", Range: spec.Above(0), Doc: "the reach of a link; √(ln(n+1)/n) if absent"}),
	graph("small-world", "Watts–Strogatz: a ring lattice with some links moved at random", Topology{
		Arcs: func(v spec.Values, n float64) float64 { return n * min(v.Number("degree"), n) },
		Generate: func(v spec.Values, n int, r *rand.Rand) []*network.Graph {
			return fixed(network.SmallWorld(n, v.Int("degree"), v.Number("rewire"), r))
		},
	},
		spec.Param{Name: "degree", Type: spec.Integer, Default: "6", Range: spec.AtLeast(2), Doc: "neighbours on the lattice, rounded down to even"},
		spec.Param{Name: "rewire", Default: "0.1", Range: spec.AtLeast(0).AtMost(1), Doc: "the chance that a link is moved"}),
	graph("scale-free", "Barabási–Albert: newcomers prefer agents with many links", Topology{
		Arcs: func(v spec.Values, n float64) float64 { return n * min(2*v.Number("links"), n) },
		Generate: func(v spec.Values, n int, r *rand.Rand) []*network.Graph {
			return fixed(network.ScaleFree(n, v.Int("links"), r))
		},
	}, spec.Param{Name: "links", Type: spec.Integer, Default: "3", Range: spec.AtLeast(1), Doc: "links that each newcomer makes"}),
	graph("digraph", "a directed ring plus random arcs", Topology{
		Arcs: func(v spec.Values, n float64) float64 { return n * min(v.Number("degree"), n) },
		Generate: func(v spec.Values, n int, r *rand.Rand) []*network.Graph {
			return fixed(network.Digraph(n, v.Int("degree"), r))
		},
	}, spec.Param{Name: "degree", Type: spec.Integer, Default: "8", Range: spec.AtLeast(1), Doc: "every agent's out-degree, at most n − 1"}),
	torus, hypercube, regular, exponential,
	graph("file", "an edge list, adjacency list or matrix, or a Matrix Market, GML, GraphML, DOT, JSON or NumPy file", Topology{Load: loadGraphFile},
		spec.Param{Name: "path", Type: spec.Text, Doc: "the file"},
		spec.Param{Name: "directed", Type: spec.Bool, Doc: "as the file says if absent"},
		spec.Param{Name: "largest", Type: spec.Bool, Default: "false", Doc: "keep only the largest strongly connected component"},
		spec.Param{Name: "layout", Type: spec.Text, Doc: "what the rows of a table are: edges, adjacency or matrix; as they look if absent"},
		array("columns", "those of an edge list's sources and targets, by name or number, as in 2/3"),
		spec.Param{Name: "header", Type: spec.Bool, Doc: "whether a table's first row is a header; as it looks if absent"},
		arrayName),
	graph("explicit", "links given as lists", Topology{Load: loadFrames},
		spec.Param{Name: "directed", Type: spec.Bool, Default: "false", Doc: "whether a pair is one arc or two"},
		spec.Param{Name: "frames", Type: spec.Array, Doc: "lists of [from, to] pairs; round t uses list t mod their number"}),
}

// SpellGraph turns a bare path, relative to dir, into file:path=. Text is a path
// unless it starts with a kind of graph, or is so near one as to be a misspelling
// of it. Scenarios of format 1 could call a file by the name of a later kind, so
// against those kinds a file that exists wins.
func SpellGraph(text, dir string) string {
	text = strings.TrimSpace(text)
	name, _, _ := strings.Cut(text, ":")
	var names []string
	for _, kind := range Graphs {
		names = append(names, kind.Name)
	}
	if info, err := os.Stat(filepath.Join(dir, text)); err == nil && !info.IsDir() {
		names = slices.DeleteFunc(names, YieldsToFile)
	}
	looksLikeKind := strings.Contains(text, "=") || tree.Nearest(name, names) != ""
	if text == "" || text[0] == '{' || looksLikeKind && !strings.ContainsAny(name, `./\`) {
		return text
	}
	return fileAt(text)
}

// fileAt returns the part file:path= for a path.
func fileAt(path string) string {
	var file tree.Node
	file.Put("kind", tree.Text("file"))
	file.Put("path", tree.Text(path))
	return tree.PartText(file)
}

// YieldsToFile reports whether name is a kind of graph that a file of the same
// name hides.
func YieldsToFile(name string) bool {
	return slices.Contains([]string{torus.Name, hypercube.Name, regular.Name, exponential.Name}, name)
}
