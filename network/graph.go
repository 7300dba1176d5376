// Package network says who hears whom in each round, and with what weight.
//
// Build a [Graph] from links or with a generator, then give it, or several that
// take turns, to [New] with a weight [Rule]. A [Cursor] on the resulting
// [Network] yields each round's sparse [Matrix]. Everything is built in time
// linear in the arcs.
package network

import (
	"fmt"
	"iter"
	"slices"
)

// Graph is a directed graph without self-loops or repeated arcs. An undirected
// link is a pair of opposite arcs. A Graph never changes.
type Graph struct {
	// Agent i hears from[start[i]:start[i+1]], in ascending order.
	start, from []int32
}

// NewGraph returns the graph on n agents with the given [from, to] links,
// less self-loops and repeats.
func NewGraph(n int, links [][2]int32, directed bool) (*Graph, error) {
	for _, link := range links {
		if min(link[0], link[1]) < 0 || int(max(link[0], link[1])) >= n {
			return nil, fmt.Errorf("the link [%d, %d] names an agent that does not exist: agents count from 0 to %d", link[0], link[1], n-1)
		}
	}
	return fromLinks(n, links, directed), nil
}

func fromLinks(n int, links [][2]int32, directed bool) *Graph {
	// Grouping by sender and then by receiver sorts each row without comparing.
	reverse := group(n, func(yield func(from, to int32) bool) {
		for _, link := range links {
			if link[0] != link[1] {
				yield(link[1], link[0])
				if !directed {
					yield(link[0], link[1])
				}
			}
		}
	})
	return reverse.reversed().withoutRepeats()
}

// group sorts arcs by receiver, keeping their order. It reads them twice.
func group(n int, arcs iter.Seq2[int32, int32]) *Graph {
	start := make([]int32, n+2)
	for _, to := range arcs {
		start[to+2]++
	}
	for i := range n {
		start[i+2] += start[i+1]
	}
	from := make([]int32, start[n+1])
	for j, to := range arcs {
		from[start[to+1]] = j
		start[to+1]++
	}
	return &Graph{start[:n+1], from}
}

func (g *Graph) reversed() *Graph {
	return group(g.Agents(), func(yield func(from, to int32) bool) {
		for i := range g.Agents() {
			for _, j := range g.In(i) {
				yield(int32(i), j)
			}
		}
	})
}

func (g *Graph) withoutRepeats() *Graph {
	kept := 0
	for i := range g.Agents() {
		row := slices.Compact(g.In(i))
		g.start[i] = int32(kept)
		kept += copy(g.from[kept:], row)
	}
	g.start[g.Agents()], g.from = int32(kept), g.from[:kept]
	return g
}

// Agents returns the number of agents.
func (g *Graph) Agents() int { return len(g.start) - 1 }

// Arcs returns the number of directed links.
func (g *Graph) Arcs() int { return len(g.from) }

// In returns the agents that i hears, in ascending order. Do not change it.
func (g *Graph) In(i int) []int32 { return g.from[g.start[i]:g.start[i+1]] }

// Arc returns the number, below [Graph.Arcs], of the arc between two agents,
// and whether there is one.
func (g *Graph) Arc(from, to int) (int, bool) {
	k, ok := slices.BinarySearch(g.In(to), int32(from))
	return int(g.start[to]) + k, ok
}

// Undirected reports whether every arc has its reverse.
func (g *Graph) Undirected() bool {
	// Receivers come in ascending order, so each must be next in its sender's row.
	next := slices.Clone(g.start)
	for i := range g.Agents() {
		for _, j := range g.In(i) {
			if next[j] == g.start[j+1] || g.from[next[j]] != int32(i) {
				return false
			}
			next[j]++
		}
	}
	return true
}

// appendLinks appends the arcs as [from, to] pairs.
func (g *Graph) appendLinks(links [][2]int32) [][2]int32 {
	for i := range g.Agents() {
		for _, j := range g.In(i) {
			links = append(links, [2]int32{j, int32(i)})
		}
	}
	return links
}

// union returns the graph with the arcs of all the frames.
func union(frames []*Graph) *Graph {
	if len(frames) == 1 {
		return frames[0]
	}
	var links [][2]int32
	for _, frame := range frames {
		links = frame.appendLinks(links)
	}
	return fromLinks(frames[0].Agents(), links, true)
}
