package setup

import (
	"cmp"
	"fmt"

	"github.com/sotto/sotto/internal/catalog"
	"github.com/sotto/sotto/problem"
	"github.com/sotto/sotto/spec"
)

// size is how large a run is.
type size struct {
	agents, dim, rounds int
	net                 problem.Net // zero unless the problem is one
}

// count is a number of agents or dimensions, which several keys may fix.
type count struct {
	unit, by string
	value    int
	err      error
}

// fix records that a key implies the value, unless that is 0.
func (s *count) fix(key string, value int) {
	switch {
	case value == 0 || s.err != nil:
	case s.value == 0:
		s.by, s.value = key, value
	case s.value != value:
		s.err = fmt.Errorf("%s gives %d %s, but %s gives %d: make them agree, or leave one out", s.by, s.value, s.unit, key, value)
	}
}

// fixSize settles n, dim and the rounds.
func fixSize(p *parts, g given, options Options) (size, error) {
	agents, dim := count{unit: "agents"}, count{unit: "dimensions"}
	agents.fix("n", p.scenario.N)
	if g.graph.Frames != nil {
		agents.fix("graph", g.graph.Frames[0].Agents())
	}
	agents.fix("weights", p.weights.Values.Len("matrix"))
	if g.weights != nil {
		agents.fix("weights", g.weights.Size)
	}
	agents.fix("kappa", p.kappa.Values.Len("pattern"))
	agents.fix("sigma", p.sigma.Values.Len("pattern"))
	if points := p.start.points; points != nil {
		agents.fix("init", len(points))
		dim.fix("init", len(points[0]))
	}
	var net problem.Net
	switch own := options.Problem; {
	case own != nil && min(own.Agents(), own.Dim()) < 1:
		return size{}, fmt.Errorf("the problem has %d agents and %d dimensions: its Agents and Dim must return at least 1", own.Agents(), own.Dim())
	case options.Program != nil:
		agents.fix("the program", options.Program.Agents())
		dim.fix("the program", options.Program.Dim())
	case own != nil:
		agents.fix("the problem", own.Agents())
		dim.fix("the problem", own.Dim())
	case p.fitsNet():
		var err error
		if net, err = sizeNet(p, g.data); err != nil {
			return size{}, err
		}
		dim.fix(p.problem.Name, net.Dim())
	default:
		for _, name := range p.problem.Is.AgentsIn {
			agents.fix("problem", p.problem.Values.Len(name))
		}
		dim.fix("problem", p.problem.Values.Int("dim"))
		if d, err := spec.Decode[[][]float64](p.problem.Values, "d"); err == nil && len(d) > 0 {
			dim.fix("problem", len(d[0]))
		}
	}
	if g.data != nil {
		owners := "data"
		if p.partition.Name == catalog.ByColumn {
			owners = "the partition's column"
		}
		agents.fix(owners, g.data.Agents)
	}
	if g.data != nil && !p.fitsNet() {
		dim.fix("data", g.data.Train.Dim)
	}
	return size{
		agents: cmp.Or(agents.value, p.defaults.Agents),
		dim:    cmp.Or(dim.value, p.problem.Is.Dim, 1),
		net:    net,
		rounds: cmp.Or(p.scenario.Rounds, p.defaults.Rounds),
	}, cmp.Or(agents.err, dim.err)
}
