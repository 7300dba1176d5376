package network

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/sotto/sotto/internal/testenv"
)

func seeded(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0)) }

func TestGeneratorsHaveTheirArcs(t *testing.T) {
	for name, c := range map[string]struct {
		g          *Graph
		arcs       int
		undirected bool
	}{
		"ring":           {Ring(10), 20, true},
		"ring of two":    {Ring(2), 2, true},
		"path":           {Path(10), 18, true},
		"star":           {Star(10), 18, true},
		"square grid":    {Grid(9), 24, true},
		"ragged grid":    {Grid(10), 26, true},
		"complete":       {Complete(10), 90, true},
		"certain er":     {ErdosRenyi(10, 1, seeded(1)), 90, true},
		"wide geometric": {Geometric(10, 1.5, seeded(1)), 90, true},
		"lattice":        {SmallWorld(10, 4, 0, seeded(1)), 40, true},
		"scale-free":     {ScaleFree(100, 3, seeded(1)), 2 * (1 + 2 + 97*3), true},
		"digraph":        {Digraph(100, 8, seeded(1)), 800, false},
		"directed ring":  {Digraph(100, 1, seeded(1)), 100, false},
		"full digraph":   {Digraph(5, 8, seeded(1)), 20, true},
	} {
		if c.g.Arcs() != c.arcs || c.g.Undirected() != c.undirected || !c.g.Connected() {
			t.Errorf("%s: %d arcs, undirected %v, connected %v", name, c.g.Arcs(), c.g.Undirected(), c.g.Connected())
		}
	}
}

func TestGeneratorsTakeOneAgent(t *testing.T) {
	r := seeded(1)
	for k, g := range []*Graph{
		Ring(1), Path(1), Star(1), Grid(1), Complete(1), ErdosRenyi(1, 0.5, r), Geometric(1, 0.1, r),
		SmallWorld(1, 4, 1, r), ScaleFree(1, 2, r), Digraph(1, 8, r),
	} {
		if g.Agents() != 1 || g.Arcs() != 0 || !g.Connected() {
			t.Errorf("generator %d: %d agents and %d arcs", k, g.Agents(), g.Arcs())
		}
	}
}

// Five deviations give a false alarm once in a million seeds.
func TestErdosRenyiLinksEveryPairAlike(t *testing.T) {
	const n, p, draws = 6, 0.3, 4000
	var count [n][n]float64
	r := seeded(2)
	for range draws {
		g := ErdosRenyi(n, p, r)
		for i := range n {
			for _, j := range g.In(i) {
				count[i][j]++
			}
		}
	}
	for i := range n {
		for j := range i {
			if math.Abs(count[i][j]-p*draws) > 5*math.Sqrt(draws*p*(1-p)) {
				t.Errorf("pair %d, %d was linked %v times in %d", i, j, count[i][j], draws)
			}
		}
	}
}

func TestGeometricMatchesAllPairs(t *testing.T) {
	const n, radius = 300, 0.11
	g, r := Geometric(n, radius, seeded(3)), seeded(3)
	points := make([][2]float64, n)
	for i := range points {
		points[i] = [2]float64{r.Float64(), r.Float64()}
		for j := range i {
			near := math.Hypot(points[i][0]-points[j][0], points[i][1]-points[j][1]) <= radius
			if _, linked := g.Arc(i, j); linked != near {
				t.Fatalf("agents %d and %d: linked %v, near %v", i, j, linked, near)
			}
		}
	}
}

func dense(m *Matrix) [][]float64 {
	w := make([][]float64, len(m.Self))
	for i := range w {
		w[i] = make([]float64, len(w))
		w[i][i] = m.Self[i]
		from, weights := m.Row(i)
		for k, j := range from {
			w[i][j] = weights[k]
		}
	}
	return w
}

func TestRulesOnAStarWithATail(t *testing.T) {
	g, _ := NewGraph(5, [][2]int32{{0, 1}, {0, 2}, {0, 3}, {3, 4}}, false)
	for rule, want := range map[Rule][]float64{ // agent 3's row
		Metropolis: {1. / 4, 0, 0, 5. / 12, 1. / 3},
		Laplacian:  {1. / 4, 0, 0, 1. / 2, 1. / 4},
		OutDegree:  {1. / 4, 0, 0, 1. / 3, 1. / 2},
		InDegree:   {1. / 3, 0, 0, 1. / 3, 1. / 3},
		Unit:       {1, 0, 0, 0, 1},
	} {
		got := dense(New([]*Graph{g}, 1, rule, 1).Cursor().At(0))[3]
		if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-15 }) {
			t.Errorf("rule %d: got %v, want %v", rule, got, want)
		}
	}
}

func drawGraph(t *rapid.T, directed bool) *Graph {
	n := rapid.IntRange(1, 9).Draw(t, "n")
	var links [][2]int32
	for _, pair := range rapid.SliceOfN(rapid.IntRange(0, n*n-1), 0, 25).Draw(t, "links") {
		links = append(links, [2]int32{int32(pair / n), int32(pair % n)})
	}
	return fromLinks(n, links, directed)
}

func TestEveryRoundIsAsStochasticAsPromised(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		g := drawGraph(t, rapid.Bool().Draw(t, "directed"))
		rule := Rule(rapid.IntRange(int(Metropolis), int(InDegree)).Draw(t, "rule"))
		net := New([]*Graph{g}, rapid.SampledFrom([]float64{0.4, 1}).Draw(t, "keep"), rule, 7)
		cursor := net.Cursor()
		for round := range 5 {
			m := cursor.At(round)
			if promised := net.Stochastic(); promised == 0 || m.stochastic()&promised != promised {
				t.Fatalf("round %d is %v stochastic, not %v", round, m.stochastic(), promised)
			}
			for i, self := range m.Self {
				if least := net.LeastSelfWeight(i); least <= 0 || self < least-1e-15 {
					t.Fatalf("agent %d gives itself %v, under the bound %v", i, self, least)
				}
			}
			if again := net.Cursor().At(round); !slices.Equal(again.Weight, m.Weight) {
				t.Fatal("a fresh cursor gives other weights")
			}
		}
	})
}

func TestKeepIsTheShareOfLinksUp(t *testing.T) {
	const keep, rounds = 0.4, 200
	net := New([]*Graph{Complete(20)}, keep, Metropolis, 1)
	cursor, up, links := net.Cursor(), 0.0, float64(rounds*190)
	for round := range rounds {
		up += float64(len(cursor.At(round).From)) / 2
	}
	if math.Abs(up-keep*links) > 5*math.Sqrt(links*keep*(1-keep)) {
		t.Errorf("%v of %v links were up", up, links)
	}
}

// reach returns who reaches whom, by Warshall's method.
func reach(g *Graph) [][]bool {
	n := g.Agents()
	r := make([][]bool, n)
	for i := range r {
		r[i] = make([]bool, n)
		for j := range n {
			_, r[i][j] = g.Arc(i, j)
		}
		r[i][i] = true
	}
	for k := range n {
		for i := range n {
			for j := range n {
				r[i][j] = r[i][j] || r[i][k] && r[k][j]
			}
		}
	}
	return r
}

func TestComponentsAgreeWithBruteForce(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		g := drawGraph(t, true)
		r, largest, symmetric := reach(g), 0, true
		for i := range r {
			size := 0
			for j := range r {
				if r[i][j] && r[j][i] {
					size++
				}
				_, there := g.Arc(i, j)
				_, back := g.Arc(j, i)
				symmetric = symmetric && there == back
			}
			largest = max(largest, size)
		}
		if got := g.Largest(); got.Agents() != largest || !got.Connected() {
			t.Fatalf("the largest component has %d agents, not %d", largest, got.Agents())
		}
		if g.Connected() != (largest == g.Agents()) || g.Undirected() != symmetric {
			t.Fatalf("connected %v, undirected %v", g.Connected(), g.Undirected())
		}
	})
}

func TestAParentIsTheLowestNeighbourOneHopNearer(t *testing.T) {
	// A search in order would reach 5 from 4, which it finds before 3.
	g, _ := NewGraph(6, [][2]int32{{0, 1}, {0, 2}, {1, 4}, {2, 3}, {4, 5}, {3, 5}}, false)
	up, down := g.Tree()
	if !slices.Equal(down.In(5), []int32{3}) || !slices.Equal(up.In(0), []int32{1, 2}) || up.Arcs() != 5 {
		t.Errorf("the parent of 5 is %v, and the children of 0 are %v", down.In(5), up.In(0))
	}
}

func TestBadLinksAndMatricesAreRefused(t *testing.T) {
	if _, err := NewGraph(2, [][2]int32{{0, 2}}, true); err == nil {
		t.Error("a link to a missing agent was taken")
	}
	for _, w := range [][][]float64{{{1, 0}, {1}}, {{-1}}, {{math.NaN()}}} {
		if _, err := Explicit(w); err == nil {
			t.Errorf("%v was taken", w)
		}
	}
}
