package sim

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/sotto/sotto/network"
	"github.com/sotto/sotto/problem"
	"github.com/sotto/sotto/protocols"
	"github.com/sotto/sotto/scheduler"
	"github.com/sotto/sotto/spec"
)

// parts is a scenario, parsed.
type parts struct {
	protocol     part[protocols.Protocol]
	defaults     protocols.Defaults
	graph        part[topology]
	weights      part[network.Rule]
	problem      part[family]
	partition    part[dealer]
	constraint   part[func(spec.Values) (problem.Set, error)]
	init         part[struct{}]
	initArray    [][]float64 // nil unless init lists the points
	step         part[func(spec.Values, int) scheduler.Step]
	kappa, sigma part[scheduleMaker]
	dp           part[mechanismMaker]
	mask         part[bool]
	adversary    part[threatMaker]
	faults       part[struct{}]

	fills []func() // each writes one part back into the scenario
}

// readParts parses every key, and touches no file.
func (p *Plan) readParts() error {
	s, r, choices := &p.scenario, &reader{plan: p}, protocolChoices(p.options.Protocols)
	if err := checkPlugIns(choices); err != nil {
		return err
	}
	if p.protocol = read(r, true, "protocol", &s.Protocol, defaultProtocol, choices); r.err != nil {
		return r.err
	}
	p.defaults = defaultsOf(p.protocol.is)
	needs := p.protocol.is.Needs
	s.Seed = new(*cmp.Or(s.Seed, new(1)))
	p.setting.Seed, p.setting.Rounds = uint64(*s.Seed), cmp.Or(s.Rounds, p.defaults.Rounds)

	s.Graph = spellGraph(s.Graph)
	p.weights = read(r, needs.Weights != 0, "weights", &s.Weights, defaultWeights[needs.Weights], weightRules)
	hasGraph := s.Graph != "" || p.weights.name != "explicit"
	p.graph = read(r, hasGraph, "graph", &s.Graph, p.defaults.Graph, graphs)
	p.readProblem(r)
	p.constraint = read(r, needs.Constraint, "constraint", &s.Constraint, "none", constraints)
	p.readInit(r)
	p.kappa = read(r, needs.Kappa, "kappa", &s.Kappa, "window", kappas)
	p.sigma = read(r, needs.Sigma, "sigma", &s.Sigma, "bernoulli", sigmas)
	p.dp = read(r, s.DP != "", "dp", &s.DP, "none", mechanisms)
	p.mask = read(r, s.Mask != "" && needs.Oracle == protocols.Gradients, "mask", &s.Mask, "none", masks)
	if s.Faults == "none" {
		s.Faults = ""
	}
	p.faults = read(r, s.Faults != "", "faults", &s.Faults, "", faultKinds)
	if s.Step != "" {
		read(r, true, "step", new(s.Step), "", steps) // its default waits for n
	}
	return cmp.Or(r.err, p.checkNumbers())
}

func (p *Plan) readInit(r *reader) {
	s, used := &p.scenario, p.protocol.is.Needs.Oracle != protocols.Programs
	array, err := readInitArray(s.Init)
	r.err = cmp.Or(r.err, err)
	switch {
	case array == nil:
		p.init = read(r, used, "init", &s.Init, p.defaults.Init, inits)
	case used:
		if p.initArray = array; strings.Count(s.Init, "[") == 1 && len(array[0]) == 1 {
			p.warn("init is a flat list, which is read as one number for each agent: for more dimensions give a row for each, such as [[1, 2], [3, 4]]")
		}
	default:
		s.Init = ""
		p.unused("init")
	}
}

func (p *Plan) checkNumbers() error {
	switch s := p.scenario; {
	case s.N < 0:
		return about("n", checkCount(s.N))
	case s.Rounds < 0:
		return about("rounds", checkCount(s.Rounds))
	case !(s.Tolerance >= 0):
		return fmt.Errorf("tolerance: must be above 0, not %v", s.Tolerance)
	case !(s.Holdout >= 0 && s.Holdout < 1):
		return fmt.Errorf("holdout: must be a share of at least 0 and below 1, such as 0.2, not %v", s.Holdout)
	}
	return about("n", checkAgents(p.scenario.N, maxAgents))
}

func (p *Plan) readFiles() (err error) {
	if load := p.graph.is.load; load != nil {
		if p.frames, err = load(p, p.graph.Values); err != nil {
			return about("graph", err)
		}
	}
	return about("data", p.readData())
}

// size is a number of agents or dimensions, which several keys may fix.
type size struct {
	unit, by string
	value    int
	err      error
}

// fix records that a key implies the value, unless that is 0.
func (s *size) fix(key string, value int) {
	switch {
	case value == 0 || s.err != nil:
	case s.value == 0:
		s.by, s.value = key, value
	case s.value != value:
		s.err = fmt.Errorf("%s gives %d %s, but %s gives %d: make them agree, or leave one out", s.by, s.value, s.unit, key, value)
	}
}

// fixSizes settles n and dim, and then the step, whose default may depend on n.
func (p *Plan) fixSizes() error {
	agents, dim := size{unit: "agents"}, size{unit: "dimensions"}
	agents.fix("n", p.scenario.N)
	if p.frames != nil {
		agents.fix("graph", p.frames[0].Agents())
	}
	agents.fix("weights", p.weights.Len("matrix"))
	agents.fix("kappa", p.kappa.Len("pattern"))
	agents.fix("sigma", p.sigma.Len("pattern"))
	if p.initArray != nil {
		agents.fix("init", len(p.initArray))
		dim.fix("init", len(p.initArray[0]))
	}
	defaultDim := p.sizeProblem(&agents, &dim)
	p.setting.Agents = cmp.Or(agents.value, p.defaults.Agents)
	p.setting.Dim = cmp.Or(dim.value, defaultDim)

	r := &reader{plan: p}
	p.step = read(r, p.protocol.is.Needs.Step, "step", &p.scenario.Step, p.defaults.Step(p.setting.Agents), steps)
	return cmp.Or(agents.err, dim.err, r.err)
}
