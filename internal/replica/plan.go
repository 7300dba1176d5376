package replica

import (
	"slices"
	"sort"

	"github.com/sotto/sotto/internal/regress"
)

// The budget is counted in work rather than in time, so that a result replays.
const (
	// algebraBudget is the arithmetic in one factorisation of every part.
	algebraBudget = 2e9
	// copyBudget is that in one copy at the run's dimension, in one set of probes, or in the samples of noise.
	copyBudget = 1e9
	// memoryBudget is the numbers that are held at once: 256 MiB.
	memoryBudget = 1 << 25
	// fewRounds is how far the rounds are cut before any victim is given up.
	fewRounds = 20
	// overhead is the work of a copy besides its vectors, as so many more coordinates.
	overhead = 24
	// A copy that carries probes has at most mostProbes coordinates, and about probeNumbers numbers.
	mostProbes, probeNumbers = 128, 1 << 21
)

// Request is what a plan is to cover, if it can.
type Request struct {
	Rounds int
	// Victims, unless empty, stands for all honest agents. None of them is given up.
	Victims []int
	// Effort multiplies the budget of work, and above 1 that of memory.
	Effort float64
	// Held is the numbers that the caller keeps for each victim in each round.
	Held int
}

// Plan is what the budget covers. It has no victims if it covers nothing.
type Plan struct {
	Victims []int
	Rounds  int

	scene    *Scene
	split    *split
	solved   []int // the agents whose inputs are unknowns, in ascending order
	effort   float64
	perRound float64 // the work of a copy, for each coordinate
	cost     cost
}

// Plan takes fewer rounds, and then nearer victims, until the attack fits its budget.
func (s *Scene) Plan(r Request) *Plan {
	p := &Plan{scene: s, split: s.split(), effort: r.Effort}
	agents := p.candidates(r.Victims)
	fits := func(count, rounds int) bool { return p.costOf(agents[:count], rounds, r.Held).within(r.Effort) }
	count := sort.Search(len(agents), func(k int) bool { return !fits(k+1, min(r.Rounds, fewRounds)) })
	count = min(max(count, len(r.Victims), 1), len(agents))
	if p.Rounds = sort.Search(r.Rounds, func(k int) bool { return !fits(count, k+1) }); p.Rounds < min(2, r.Rounds) {
		return p
	}
	p.solved, p.perRound = slices.Sorted(slices.Values(agents[:count])), p.workOn(agents[:count])
	p.cost = p.costOf(agents[:count], p.Rounds, r.Held)
	if p.Victims = r.Victims; len(r.Victims) == 0 {
		p.Victims = p.solved
	}
	return p
}

// candidates lists the victims that were named, and then the nearest agents that bear on them.
func (p *Plan) candidates(victims []int) []int {
	if len(victims) == 0 {
		return p.split.nearest
	}
	named, wanted := make([]bool, p.scene.Agents), make([]bool, p.scene.Agents)
	for _, i := range victims {
		named[i], wanted[p.split.part[i]] = true, true
	}
	return append(slices.Clone(victims), slices.DeleteFunc(slices.Clone(p.split.nearest), func(i int) bool { return named[i] || !wanted[p.split.part[i]] })...)
}

// cost is what an attack takes of each budget.
type cost struct {
	algebra, copy float64
	// memory is the numbers that are held throughout, and largest those that the largest of the parts adds while it is fitted.
	memory, largest float64
	parts           int
}

func (c cost) within(effort float64) bool {
	return c.algebra <= effort*algebraBudget && c.memory+c.largest <= max(effort, 1)*memoryBudget && c.copy <= effort*copyBudget
}

// Numbers returns about how many the attack holds at its peak with so many workers, those that the caller keeps included.
func (p *Plan) Numbers(workers int) float64 {
	return p.cost.memory + float64(min(workers, p.cost.parts))*(p.cost.largest+min(probeNumbers, mostProbes*float64(p.Rounds)*p.perRound))
}

// costOf returns that of these agents for so many rounds.
func (p *Plan) costOf(agents []int, rounds, held int) cost {
	s := p.scene
	counts, rows := make([]float64, s.Agents), make([]float64, s.Agents) // by part
	for _, i := range agents {
		counts[p.split.part[i]]++
		rows[p.split.part[i]] += float64(p.split.rows[i]) * float64(rounds)
	}
	inputs, dim, smooth := float64(s.inputs(rounds)), float64(s.Dim), float64(s.shapeCount(rounds)+min(s.Dim, regress.SketchWidth))
	memory := float64(rounds)*float64(p.split.numbers) + float64(len(agents))*(float64(held)*float64(rounds)+3*inputs*dim)
	var algebra, probes, largest float64
	parts := 0
	for part, m := range rows {
		if m == 0 {
			continue
		}
		parts++
		// The columns of a walk begin with zeros, and cost a third of what the others do.
		walks, others, probed := counts[part]*inputs, counts[part]*smooth, counts[part]*inputs
		if int(counts[part]) < p.split.size[part] {
			others, probed = others+2*m, probed+2*m
		}
		algebra += m * m * (2*walks/3 + 2*others + m/3)
		memory += m * (probed + 4*dim + 3*m)
		probes, largest = max(probes, probed, samplesPerRow*m), max(largest, 4*m*(walks+others+m))
	}
	return cost{algebra, s.work(p.workOn(agents), rounds, max(dim, probes)), memory, largest, parts}
}

// workOn returns the work of a round, for each coordinate, if only the parts of these agents have machines.
func (p *Plan) workOn(agents []int) float64 {
	active, counted := 0, make([]bool, p.scene.Agents)
	for _, i := range agents {
		if part := p.split.part[i]; !counted[part] {
			active, counted[part] = active+p.split.size[part], true
		}
	}
	return p.scene.Work*float64(active)/float64(p.scene.Agents) + float64(p.scene.Agents+p.split.vectors)
}

// work returns the arithmetic in a copy of so many coordinates.
func (s *Scene) work(perRound float64, rounds int, width float64) float64 {
	work := perRound * (width + overhead)
	for _, e := range s.Round {
		_, others := vectors(slices.Concat(e.Payload, e.Part))
		work += float64(others) * float64(e.Network.Graph().Arcs())
	}
	return float64(rounds) * work
}

// copies returns how many copies of so many coordinates one step of the attack may
// make: twice the budget's worth, but within the bounds.
func (p *Plan) copies(rounds, width, fewest, most int) int {
	return int(max(min(2*p.effort*copyBudget/p.scene.work(p.perRound, rounds, float64(width)), float64(most)), float64(fewest)))
}
