package results

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/sotto/sotto/internal/exposure"
	"github.com/sotto/sotto/internal/report"
	"github.com/sotto/sotto/internal/verdict"
	"github.com/sotto/sotto/metrics"
	"github.com/sotto/sotto/sim"
)

// grade is one colour of a map. The lists go from the most exposed to the least.
type grade struct {
	name string
	tone report.Tone
}

// The grades of a leak.
const (
	exactly = iota
	roughly
	inPart
	notRecovered
	untraced
	notTested
	notAttacked
)

var leakGrades = []grade{
	exactly:      {"within 1%", report.Highest},
	roughly:      {"within 10%, or in direction", report.High},
	inPart:       {"in part", report.Middle},
	notRecovered: {"not by this attack", report.Lowest},
	untraced:     {"perhaps: the leak is not traced to single agents", report.Middle},
	notTested:    {"not tested", report.Unknown},
	notAttacked:  {"not attacked", report.Unknown},
}

// gradeLeaks grades each honest agent. One whose own score shows nothing is "not
// recovered" only if the run's verdict, which pools the victims, does not say otherwise.
func gradeLeaks(m *sim.Exposure, whole *metrics.Score) []int {
	grades := make([]int, len(m.Agents))
	for k, a := range m.Agents {
		grades[k] = gradeLeak(a, m.Graph.Agents())
	}
	instead := notRecovered
	switch outcome := verdict.Of(whole, m.Graph.Agents()).Outcome; {
	case outcome == verdict.NotTested:
		instead = notTested
	case outcome.Leaks() && (whole.Shows(metrics.RowsRecognised) || !slices.ContainsFunc(grades, func(g int) bool { return g < notRecovered })):
		instead = untraced
	}
	for k := range grades {
		if grades[k] == notRecovered {
			grades[k] = instead
		}
	}
	return grades
}

func gradeLeak(a exposure.Agent, agents int) int {
	if a.Attack == nil {
		return notAttacked
	}
	s, outcome := a.Attack, verdict.Of(a.Attack, agents).Outcome
	switch {
	case max(orZero(s.Leaked), orZero(s.RowsLeaked)) >= 0.5:
		return exactly
	case orZero(s.RoughlyLeaked) >= 0.5 || outcome == verdict.Broken:
		return roughly
	case outcome.Leaks() || orZero(s.Leaked) >= 0.01:
		return inPart
	case outcome == verdict.NotTested || !a.Tested():
		return notTested
	}
	return notRecovered
}

func orZero(value *float64) float64 { return *cmp.Or(value, new(0.0)) }

// An ε takes the tone of the first of these that it is above.
var epsilonSteps = []struct {
	above float64
	tone  report.Tone
}{{verdict.Vacuous, report.Highest}, {10, report.High}, {3, report.Middle}, {1, report.Low}, {-1, report.Lowest}}

// gradeEpsilons grades each honest agent by its upper bound, the only one that is a
// guarantee. Each grade is named by the values in it.
func gradeEpsilons(m *sim.Exposure) (scale []grade, grades []int) {
	values := make([][]float64, len(epsilonSteps)+1)
	for _, a := range m.Agents {
		k := 0
		for k < len(epsilonSteps) && !(a.Upper > epsilonSteps[k].above*(1+1e-9)) {
			k++
		}
		grades, values[k] = append(grades, k), append(values[k], a.Upper)
	}
	for k, step := range epsilonSteps {
		g := grade{tone: step.tone}
		if len(values[k]) > 0 {
			g.name = "ε " + strings.Join(slices.Compact([]string{report.Number(slices.Min(values[k])), report.Number(slices.Max(values[k]))}), " to ")
		}
		scale = append(scale, g)
	}
	scale[0].name += ": no real guarantee"
	return append(scale, grade{"no ε", report.Unknown}), grades
}

// mostExposed lists, from the worst, the agents with a grade below the limit, or else,
// where no member gives a place to start from, just the worst.
func mostExposed(m *sim.Exposure, grades []int, limit int) (agents []int) {
	for grade := range limit {
		for k, a := range m.Agents {
			if grades[k] == grade {
				agents = append(agents, a.ID)
			}
		}
	}
	if agents == nil && len(m.Members) == 0 {
		return []int{m.Agents[slices.Index(grades, slices.Min(grades))].ID}
	}
	return agents
}

// sheet is the part of the graph that the maps show, laid out once for them all.
type sheet struct {
	*sim.Exposure
	node    map[int]int // by agent
	network report.Network
}

// newSheet shows every agent or, if they are too many, the members, the agents
// that are singled out, and those nearest to either.
func newSheet(m *sim.Exposure, singled []int) *sheet {
	s := &sheet{Exposure: m, node: map[int]int{}}
	var shown []int
	show := func(agent, limit int) {
		if _, seen := s.node[agent]; !seen && len(shown) < limit {
			s.node[agent], shown = len(shown), append(shown, agent)
		}
	}
	if m.Graph.Agents() <= report.MostNodes {
		for agent := range m.Graph.Agents() {
			show(agent, report.MostNodes)
		}
	}
	for _, agent := range m.Members {
		show(agent, report.MostNodes/4)
	}
	for _, agent := range singled {
		show(agent, report.MostNodes/2)
	}
	for k := 0; k < len(shown) && len(shown) < report.MostNodes; k++ { // shown grows
		for _, j := range m.Graph.In(shown[k]) {
			show(int(j), report.MostNodes)
		}
	}
	s.lay(shown)
	return s
}

func (s *sheet) lay(shown []int) {
	n := &s.network
	for i, agent := range shown {
		n.Labels = append(n.Labels, strconv.Itoa(agent))
		for _, from := range s.Graph.In(agent) {
			if j, isShown := s.node[int(from)]; isShown {
				if _, both := s.Graph.Arc(agent, int(from)); !both || i < j {
					n.Links = append(n.Links, [2]int{i, j})
				}
			}
		}
	}
	n.Places = report.Place(len(shown), n.Links)
}

// colour returns the map with each honest agent in its grade. The legend counts all agents, shown or not.
func (s *sheet) colour(name, title, caption string, scale []grade, grades []int) report.Figure {
	network, agents := s.network, make([][]int, len(scale))
	for k, a := range s.Agents {
		agents[grades[k]] = append(agents[grades[k]], a.ID)
	}
	add := func(g grade, agents []int) {
		group := report.Group{Name: fmt.Sprintf("%s (%s)", g.name, count(len(agents), "agent")), Tone: g.tone}
		for _, agent := range agents {
			if node, shown := s.node[agent]; shown {
				group.Nodes = append(group.Nodes, node)
			}
		}
		if len(agents) > 0 {
			network.Groups = append(network.Groups, group)
		}
	}
	add(grade{"adversary", report.Marked}, s.Members)
	for k, g := range scale {
		add(g, agents[k])
	}
	if all := s.Graph.Agents(); len(s.node) < all {
		caption += fmt.Sprintf(" Only %s of the %s agents are drawn: any members, the most exposed, and those nearest to them. The legend counts all.", commas(len(s.node)), commas(all))
	}
	return report.Figure{Name: name, Title: title, Caption: caption, Network: &network}
}
