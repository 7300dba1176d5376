package setup

import (
	"fmt"
	"math"

	"github.com/sotto/sotto/internal/catalog"
	"github.com/sotto/sotto/internal/input"
)

func checkAgents(n, limit int) error {
	if n > limit {
		return fmt.Errorf("%d agents are past the limit of %d: use fewer", n, limit)
	}
	return nil
}

// checkLimits refuses a run that is past the stated limits.
func checkLimits(p *parts, g given, size size) error {
	n := size.agents
	if limit := p.protocol.Is.Needs.MaxAgents; limit > 0 && n > limit {
		return input.About(p.protocol.Name, checkAgents(n, limit))
	}
	if err := checkAgents(n, catalog.MaxAgents); err != nil {
		return input.About("n", err)
	}
	if size.dim > catalog.MaxDim {
		return fmt.Errorf("%d dimensions are past the limit of %d: use fewer", size.dim, catalog.MaxDim)
	}
	if size.rounds > catalog.MaxRounds {
		return fmt.Errorf("rounds: %d is past the limit of %d: use fewer", size.rounds, catalog.MaxRounds)
	}
	if arcs := countArcs(p, g, size); arcs > catalog.MaxArcs {
		return fmt.Errorf("graph: %s on %d agents has about %.3g arcs, past the limit of %d: use fewer agents or a sparser graph", p.graph.Name, n, arcs, catalog.MaxArcs)
	}
	return nil
}

// countArcs returns about how many arcs the graph has, over all its frames.
func countArcs(p *parts, g given, size size) (arcs float64) {
	if g.graph.Frames == nil {
		arcs = p.graph.Is.Arcs(p.graph.Values, float64(size.agents))
	}
	for _, frame := range g.graph.Frames {
		arcs += float64(frame.Arcs())
	}
	if g.weights != nil {
		return max(arcs, float64(g.weights.Entries()))
	}
	return max(arcs, math.Pow(float64(p.weights.Values.Len("matrix")), 2))
}
