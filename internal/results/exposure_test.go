package results_test

import (
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/sotto/sotto/internal/exposure"
	"github.com/sotto/sotto/internal/report"
	"github.com/sotto/sotto/internal/report/reporttest"
	"github.com/sotto/sotto/internal/results"
	"github.com/sotto/sotto/metrics"
	"github.com/sotto/sotto/network"
	"github.com/sotto/sotto/sim"
)

func saved(t *testing.T, s sim.Scenario) string {
	t.Helper()
	r, err := sim.Run(t.Context(), s, sim.Options{})
	dir := t.TempDir()
	if err == nil {
		err = results.Save(dir, r)
	}
	if err != nil {
		t.Fatal(err)
	}
	return dir
}

func TestExposureCSV(t *testing.T) {
	const header = "agent,hops,leaked,relative_error,epsilon_lower,epsilon_upper "
	rounding := regexp.MustCompile(`,[\d.]+e-1\d,`)
	raw := map[string]string{"p.yaml": "round: x = mix(x - step*(clip(grad(x), 1) + total(side*shared(normal(1)))))"}
	for want, s := range map[string]sim.Scenario{
		"0,,,,,4 1,,,,,4":   {Protocol: "dgd", N: 2, DP: "laplace:scale=1"},
		"0,1,,,,4 2,1,,,,4": {Protocol: "dgd", N: 3, DP: "laplace:scale=1", Adversary: "curious:agents=1", Attack: "none"},
		"1,1,1,0,, 2,2,,,,": {Protocol: "consensus", Init: "[[1], [2], [4]]", Adversary: "curious", Victims: []int{1}},
		"1,1,,,inf,inf":     {Protocol: "p.yaml", Equations: raw, N: 2, Adversary: "curious", Attack: "none"},
	} {
		s.Graph, s.Rounds = "path", 2
		dir := saved(t, s)
		got := rounding.ReplaceAllString(strings.Join(linesOf(t, dir, "exposure.csv"), " "), ",0,")
		if got != header+want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

// groups returns a map's legend, with each entry's tone.
func groups(f report.Figure) (all []string) {
	for _, g := range f.Network.Groups {
		all = append(all, fmt.Sprintf("%s %d %v", g.Name, g.Tone, g.Nodes))
	}
	return all
}

func pathOf(t *testing.T, agents int) *network.Graph {
	var links [][2]int32
	for i := range int32(agents - 1) {
		links = append(links, [2]int32{i, i + 1})
	}
	g, err := network.NewGraph(agents, links, false)
	if err != nil {
		t.Fatal(err)
	}
	return g
}

func score(leaked float64, unmet string) *metrics.Score {
	s := &metrics.Score{Name: "mine", Victims: 1, Leaked: &leaked, RoughlyLeaked: &leaked, DirectionsLeaked: &leaked, Counted: &leaked, Guessed: new(1.0), RelativeError: new(1 - leaked)}
	if unmet != "" {
		s.Unmet, s.UnmetVictims = unmet, 1
	}
	return s
}

func TestOnlyAnAgentThatWasTestedIsEverBlue(t *testing.T) {
	none := math.NaN()
	m := &sim.Exposure{Graph: pathOf(t, 6), Members: []int{0}, Agents: []exposure.Agent{
		{ID: 1, Hops: 1, Attack: score(1, "it is far from linear"), Lower: 2, Upper: math.Inf(1)},
		{ID: 2, Hops: 2, Attack: score(0, "it is far from linear"), Lower: 0.1, Upper: 20},
		{ID: 3, Hops: 3, Attack: score(0, ""), Lower: none, Upper: 1},
		{ID: 4, Hops: 4, Lower: none, Upper: 0.5},
		{ID: 5, Hops: 5, Lower: 0.1, Upper: none},
	}}
	entry := func(name string, tone report.Tone, nodes ...int) string {
		return fmt.Sprintf("%s %d %v", name, tone, nodes)
	}
	figures := results.ExposureSection(m, score(0.5, "")).Figures
	member := entry("adversary (1 agent)", report.Marked, 0)
	for k, want := range map[int][]string{
		0: {member, entry("within 1% (1 agent)", report.Highest, 1), entry("not by this attack (1 agent)", report.Lowest, 3),
			entry("not tested (1 agent)", report.Unknown, 2), entry("not attacked (2 agents)", report.Unknown, 4, 5)},
		2: {member, entry("ε ∞: no real guarantee (1 agent)", report.Highest, 1), entry("ε 20 (1 agent)", report.High, 2),
			entry("ε 0.5 to 1 (2 agents)", report.Lowest, 3, 4), entry("no ε (1 agent)", report.Unknown, 5)},
	} {
		if got := groups(figures[k]); !slices.Equal(got, want) {
			t.Errorf("%s: got %q, want %q", figures[k].Name, got, want)
		}
	}
	if leak := figures[1].Series[0]; !slices.Equal(leak.X, []float64{1, 3}) || !slices.Equal(leak.Y, []float64{1, 0}) {
		t.Errorf("the leak against hops is %+v", leak)
	}

	// The run's verdict may know more than any one agent's score.
	rows := score(0, "")
	rows.RowsRecognised, rows.Significant = new(1.0), []metrics.Evidence{metrics.RowsRecognised}
	for _, whole := range []*metrics.Score{rows, score(0, "it is far from linear")} {
		for _, g := range results.ExposureSection(m, whole).Figures[0].Network.Groups {
			if g.Tone == report.Lowest {
				t.Errorf("under %+v, %v are blue", whole, g.Nodes)
			}
		}
	}
}

func TestALargeGraphIsDrawnAroundTheAdversary(t *testing.T) {
	m := exposure.Run{Graph: pathOf(t, 20_000), Members: []int{9000}, Upper: make([]float64, 20_000)}.Map(nil, 0)
	f := results.ExposureSection(m, nil).Figures[0]
	if labels := f.Network.Labels; len(labels) != report.MostNodes || !slices.Contains(labels, "8500") || !slices.Contains(labels, "9500") ||
		!strings.Contains(f.Caption, "Only 1,200 of the 20,000 agents") || f.Network.Groups[1].Name != "ε 0 (19,999 agents)" {
		t.Errorf("got %d nodes and %q, under %q", len(labels), f.Network.Groups[1].Name, f.Caption)
	}
}

func TestTheMapsReadWellInABrowser(t *testing.T) {
	page, dir := report.Page{Title: "Maps"}, t.TempDir()
	for _, s := range []sim.Scenario{
		{Protocol: "decor:pair=0,own=3", N: 10, Graph: "path"},
		{Protocol: "consensus", N: 50, Graph: "er:p=0.3"},
		{Protocol: "consensus", N: 45, Graph: "star"},
		{Protocol: "consensus", N: 1000, Graph: "regular:degree=3"},
	} {
		s.Rounds, s.Adversary = 4, "curious:agents=1"
		r, err := sim.Run(t.Context(), s, sim.Options{})
		if err != nil {
			t.Fatal(err)
		}
		page.Sections = append(page.Sections, results.ExposureSection(r.Exposure(), r.Attack))
	}
	if err := page.Save(dir); err != nil {
		t.Fatal(err)
	}
	reporttest.Check(t, filepath.Join(dir, "report.html"))
}
