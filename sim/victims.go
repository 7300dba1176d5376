package sim

import (
	"fmt"
	"slices"

	"github.com/sotto/sotto/internal/random"
	"github.com/sotto/sotto/internal/wiretap"
)

// The victims' records, true gradients and guesses take at most attackBudget bytes together.
const (
	attackBudget   = 256 << 20
	defaultVictims = 32
)

// chooseVictims fits the victims, and failing that the rounds, into the budget.
func (p *Plan) chooseVictims() error {
	t, s := p.threat, &p.scenario
	if err := checkExist(s.Victims, p.setting.Agents); err != nil {
		return err
	}
	if k := slices.IndexFunc(s.Victims, func(i int) bool { return slices.Contains(t.members, i) }); k >= 0 {
		return fmt.Errorf("agent %d belongs to the adversary: name others, or leave victims out", s.Victims[k])
	}
	if t.attack.is.Infer == nil {
		drop(p, "victims", &s.Victims, len(s.Victims) > 0)
		return nil
	}
	const budget = attackBudget / 8
	each, shared := wiretap.RecordSize(t.public, t.access)
	each += 4*p.setting.Dim + 2 // a gradient, its point and a bit of a schedule, true and guessed
	if t.victims = slices.Compact(slices.Sorted(slices.Values(s.Victims))); len(t.victims) == 0 {
		t.victims = p.bestCovered(min(max((budget/t.public.Rounds-shared)/each, 1), defaultVictims))
	}
	if s.Victims = t.victims; len(t.victims) == 0 {
		p.warn("the adversary's view covers no agent: for each, it misses a payload that the agent sends or hears")
		return nil
	}
	rounds := budget / (shared + each*len(t.victims))
	if rounds < min(2, t.public.Rounds) {
		return fmt.Errorf("two rounds of %d victims are past the attack's budget of %d MiB: name fewer", len(t.victims), attackBudget>>20)
	}
	if rounds < t.public.Rounds {
		t.public.Rounds = rounds
		p.warn(fmt.Sprintf("the attack covers only the first %d rounds, to stay within its budget of %d MiB", rounds, attackBudget>>20))
	}
	return nil
}

// bestCovered returns up to so many agents, those that the view covers in the
// most rounds, and among equals a random few.
func (p *Plan) bestCovered(count int) []int {
	const mostRounds, mostArcs = 500, 2_000_000 // that are looked at
	net, rounds := p.phases()[0], 1
	if !net.Fixed() {
		rounds = min(p.setting.Rounds, mostRounds, max(mostArcs/(net.Graph().Arcs()+1), 2*len(p.frames), 4))
	}
	covered := p.threat.links.Coverage(net, rounds)
	for _, i := range p.threat.members {
		covered[i] = 0
	}
	agents := random.New(p.setting.Seed, "adversary").Named("victims").Rand().Perm(len(covered))
	agents = slices.DeleteFunc(agents, func(i int) bool { return covered[i] == 0 })
	slices.SortStableFunc(agents, func(i, j int) int { return covered[j] - covered[i] })
	return slices.Sorted(slices.Values(agents[:min(count, len(agents))]))
}
