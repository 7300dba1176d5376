package network

import (
	"math"
	"math/rand/v2"
	"slices"
)

type linkList [][2]int32

func (l *linkList) add(from, to int) { *l = append(*l, [2]int32{int32(from), int32(to)}) }

// each returns the undirected graph that links every agent i to partner(i).
func each(n int, partner func(i int) int) *Graph {
	links := make(linkList, 0, n)
	for i := range n {
		links.add(i, partner(i))
	}
	return fromLinks(n, links, false)
}

// Ring links each agent to the next, and the last to the first.
func Ring(n int) *Graph { return each(n, func(i int) int { return (i + 1) % n }) }

// Path links each agent to the next.
func Path(n int) *Graph { return each(n, func(i int) int { return max(i-1, 0) }) }

// Star links every agent to agent 0.
func Star(n int) *Graph { return each(n, func(int) int { return 0 }) }

// Grid lays the agents out in rows of ⌈√n⌉, and links those side by side.
func Grid(n int) *Graph {
	columns := int(math.Ceil(math.Sqrt(float64(n))))
	var links linkList
	for i := range n {
		if i%columns > 0 {
			links.add(i, i-1)
		}
		if i >= columns {
			links.add(i, i-columns)
		}
	}
	return fromLinks(n, links, false)
}

// Complete links every pair of agents.
func Complete(n int) *Graph {
	g := &Graph{make([]int32, n+1), make([]int32, 0, n*(n-1))}
	for i := range n {
		for j := range n {
			if j != i {
				g.from = append(g.from, int32(j))
			}
		}
		g.start[i+1] = int32(len(g.from))
	}
	return g
}

// ErdosRenyi links each pair with probability p. It jumps from one link to the
// next (Batagelj and Brandes, "Efficient generation of large random networks").
func ErdosRenyi(n int, p float64, r *rand.Rand) *Graph {
	if p >= 1 {
		return Complete(n)
	}
	pairs, rate := float64(n)*float64(n-1)/2, -math.Log1p(-p)
	links := make(linkList, 0, int(1.05*p*pairs))
	for i, j := 1, -1; ; {
		j += 1 + int(min(r.ExpFloat64()/rate, pairs))
		for i < n && j >= i {
			i, j = i+1, j-i
		}
		if i >= n {
			return fromLinks(n, links, false)
		}
		links.add(i, j)
	}
}

// Geometric scatters the agents over the unit square, and links those within
// the radius of each other.
func Geometric(n int, radius float64, r *rand.Rand) *Graph {
	// Cells are at least a radius wide, so only adjacent ones need comparing.
	side := max(1, int(min(1/radius, math.Sqrt(float64(n)))))
	cells := make([][]int32, side*side)
	points := make([][2]float64, n)
	var links linkList
	for i := range points {
		x, y := r.Float64(), r.Float64()
		points[i] = [2]float64{x, y}
		column, row := int(x*float64(side)), int(y*float64(side))
		for near := max(row-1, 0); near < min(row+2, side); near++ {
			for _, cell := range cells[near*side:][max(column-1, 0):min(column+2, side)] {
				for _, j := range cell {
					if dx, dy := x-points[j][0], y-points[j][1]; dx*dx+dy*dy <= radius*radius {
						links.add(i, int(j))
					}
				}
			}
		}
		cells[row*side+column] = append(cells[row*side+column], int32(i))
	}
	return fromLinks(n, links, false)
}

// SmallWorld links each agent to the next degree/2 on a ring, and moves each
// link's far end to a random agent with probability rewire (Watts and Strogatz,
// "Collective dynamics of 'small-world' networks"). Links that then coincide
// count once.
func SmallWorld(n, degree int, rewire float64, r *rand.Rand) *Graph {
	var links linkList
	for i := range n {
		for hop := 1; hop <= min(degree, n)/2; hop++ {
			if r.Float64() < rewire {
				links.add(i, (i+1+r.IntN(n-1))%n)
			} else {
				links.add(i, (i+hop)%n)
			}
		}
	}
	return fromLinks(n, links, false)
}

// ScaleFree adds the agents in turn, and links each to attach earlier ones,
// chosen in proportion to their degrees (Barabási and Albert, "Emergence of
// scaling in random networks").
func ScaleFree(n, attach int, r *rand.Rand) *Graph {
	var links linkList
	chosenBy := make([]int, n)
	for i := 1; i < n; i++ {
		earlier := len(links)
		for j := 0; len(links)-earlier < min(attach, i); j++ {
			if i > attach {
				j = int(links[r.IntN(earlier)][r.IntN(2)])
			}
			if chosenBy[j] != i {
				chosenBy[j] = i
				links.add(i, j)
			}
		}
	}
	return fromLinks(n, links, false)
}

// Digraph is a directed ring with random arcs added, until every agent's
// out-degree is degree, or n − 1 if that is less.
func Digraph(n, degree int, r *rand.Rand) *Graph {
	degree = min(degree, n-1)
	links := make(linkList, 0, n*degree)
	chosenBy := slices.Repeat([]int32{-1}, n)
	for i := range n {
		links.add(i, (i+1)%n)
		// Floyd's sample of degree − 1 distinct hops out of 2 to n − 1.
		for top := n - degree + 1; top < n; top++ {
			hop := 2 + r.IntN(top-1)
			if chosenBy[hop] == int32(i) {
				hop = top
			}
			chosenBy[hop] = int32(i)
			links.add(i, (i+hop)%n)
		}
	}
	return fromLinks(n, links, true)
}
