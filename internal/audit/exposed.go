package audit

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sotto/sotto/internal/verdict"
	"github.com/sotto/sotto/sim"
)

const exposedLegend = "An agent is exposed if half of its gradients, or its input, came out to within 10% or in direction, or if one of its rows did."

// exposedAgents lists those that are exposed. The map may be nil.
func exposedAgents(m *sim.Exposure, dim int, rowsLeak bool) (agents []int) {
	const recognised = 0.436 // the sine that goes with a cosine of 0.9
	if m == nil {
		return nil
	}
	for _, a := range m.Agents {
		if a.Attack == nil {
			continue
		}
		share := a.Attack.DirectionsLeaked
		if dim == 1 { // a direction is only a sign
			share = a.Attack.RoughlyLeaked
		}
		if off, guessed := a.Attack.Errors["row"]; share != nil && *share >= 0.5 || rowsLeak && guessed && off <= recognised {
			agents = append(agents, a.ID)
		}
	}
	return agents
}

// whoIsExposed says, for each adversary, which agents its attacks expose.
func whoIsExposed(rows []Row) (sentences []string) {
	for k, first := range rows {
		same := func(r Row) bool { return r.Adversary == first.Adversary }
		if slices.IndexFunc(rows, same) < k || first.Score == nil {
			continue
		}
		var agents []int
		attacked, shown := 0, verdict.NotTested
		for _, row := range rows {
			if same(row) && row.Outcome != verdict.NotTested {
				agents, attacked = append(agents, row.Exposed...), max(attacked, row.Attacked)
				shown = slices.MaxFunc([]verdict.Outcome{shown, row.Outcome}, verdict.Outcome.Compare)
			}
		}
		finding := "not tested"
		switch agents = slices.Compact(slices.Sorted(slices.Values(agents))); {
		case len(agents) > 0:
			finding = fmt.Sprintf("%d of the %d agents attacked, namely %s", len(agents), attacked, spans(agents))
		case shown.Leaks():
			finding = fmt.Sprintf("none of the %d agents attacked, but something less leaks, as the table shows", attacked)
		case shown == verdict.NotBroken:
			finding = fmt.Sprintf("none of the %d agents attacked", attacked)
		}
		sentences = append(sentences, fmt.Sprintf("Exposed to %s: %s.", first.Adversary, finding))
	}
	return sentences
}

func (r *Report) namesExposed() bool {
	return slices.ContainsFunc(r.Subjects, func(s Subject) bool { return s.exposed != nil })
}

// spans writes ascending numbers as in "1-4, 7, 9", and cuts a long list short.
func spans(numbers []int) string {
	const most = 20
	var spans []string
	for first, k := 0, 1; k <= len(numbers); k++ {
		switch {
		case k < len(numbers) && numbers[k] == numbers[k-1]+1:
			continue
		case len(spans) == most:
			return strings.Join(spans, ", ") + " and more, which -json lists"
		case k-1 > first:
			spans = append(spans, fmt.Sprintf("%d-%d", numbers[first], numbers[k-1]))
		default:
			spans = append(spans, fmt.Sprint(numbers[first]))
		}
		first = k
	}
	return strings.Join(spans, ", ")
}
