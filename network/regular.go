package network

import (
	"math"
	"math/bits"
	"math/rand/v2"
)

// Torus lays the agents out in rows, and links those side by side, with both
// pairs of edges joined. The rectangle is the squarest that holds n, and every
// agent has four neighbours only if both of its sides are at least 3.
func Torus(n int) *Graph {
	rows := max(1, int(math.Sqrt(float64(n))))
	for n%rows != 0 {
		rows--
	}
	columns := n / rows
	links := make(linkList, 0, 2*n)
	for i := range n {
		links.add(i, i-i%columns+(i+1)%columns)
		links.add(i, (i+columns)%n)
	}
	return fromLinks(n, links, false)
}

// Hypercube links the agents whose numbers differ in one bit. It is a whole
// cube only if n is a power of 2.
func Hypercube(n int) *Graph {
	links := make(linkList, 0, n*bits.Len(uint(n))/2)
	for i := range n {
		for bit := 1; bit <= i; bit *= 2 {
			if i&bit != 0 {
				links.add(i, i-bit)
			}
		}
	}
	return fromLinks(n, links, false)
}

// Exponential has each agent send to those 1, 2, 4, … places ahead of it on a
// ring (Ying et al., "Exponential Graph is Provably Efficient for Decentralized
// Deep Training").
func Exponential(n int) *Graph { return union(OnePeerExponential(n)) }

// OnePeerExponential returns the arcs of [Exponential] as frames, one for each
// distance, in which every agent sends to one other. If n is a power of 2, one
// pass over them with weights of ½ gives every agent the exact mean.
func OnePeerExponential(n int) []*Graph {
	var frames []*Graph
	links := make(linkList, 0, n)
	for hop := 1; hop < max(n, 2); hop *= 2 {
		links = links[:0]
		for i := range n {
			links.add(i, (i+hop)%n)
		}
		frames = append(frames, fromLinks(n, links, true))
	}
	return frames
}

// Regular is a random graph in which every agent has the same degree. That
// must be below n, and even if n is odd; otherwise Regular panics.
//
// It pairs free ends of links at random, and draws again a pair that would make
// a loop or a repeat (Steger and Wormald, "Generating random regular graphs
// quickly"). That is close to uniform while the degree is small beside n.
// Degree 2 gives a ring in random order, as no other such graph is connected.
func Regular(n, degree int, r *rand.Rand) *Graph {
	switch {
	case degree < 0 || degree >= n || n*degree%2 != 0:
		panic("network: no regular graph has this size and degree")
	case degree == 2:
		order := r.Perm(n)
		links := make(linkList, 0, n)
		for k, i := range order {
			links.add(i, order[(k+1)%n])
		}
		return fromLinks(n, links, false)
	case 2*degree >= n: // pairing seldom finishes on a dense graph
		return pairEnds(n, n-1-degree, r).complement()
	}
	return pairEnds(n, degree, r)
}

// pairEnds draws a regular graph, and starts afresh whenever the last ends
// cannot be paired.
func pairEnds(n, degree int, r *rand.Rand) *Graph {
	for {
		if links, ok := tryPairing(n, degree, r); ok {
			return fromLinks(n, links, false)
		}
	}
}

func tryPairing(n, degree int, r *rand.Rand) (linkList, bool) {
	const patience = 200 // refused pairs in a row
	ends := make([]int32, n*degree)
	for k := range ends {
		ends[k] = int32(k / degree)
	}
	links := make(linkList, 0, len(ends)/2)
	linked := make(map[[2]int32]struct{}, len(ends)/2)
	for refused := 0; len(ends) > 0; {
		a, b := r.IntN(len(ends)), r.IntN(len(ends))
		link := [2]int32{min(ends[a], ends[b]), max(ends[a], ends[b])}
		if _, repeat := linked[link]; repeat || link[0] == link[1] {
			if refused++; refused > patience {
				return nil, false
			}
			continue
		}
		links, linked[link], refused = append(links, link), struct{}{}, 0
		for _, k := range [2]int{max(a, b), min(a, b)} {
			ends[k] = ends[len(ends)-1]
			ends = ends[:len(ends)-1]
		}
	}
	return links, true
}

// complement returns the graph with just the arcs that g lacks.
func (g *Graph) complement() *Graph {
	n := g.Agents()
	other := &Graph{make([]int32, n+1), make([]int32, 0, n*(n-1)-g.Arcs())}
	for i := range n {
		in := g.In(i)
		for j := range int32(n) {
			if len(in) > 0 && in[0] == j {
				in = in[1:]
			} else if int(j) != i {
				other.from = append(other.from, j)
			}
		}
		other.start[i+1] = int32(len(other.from))
	}
	return other
}
