package referee

import (
	"fmt"
	"slices"

	"github.com/sotto/sotto/adversary"
	"github.com/sotto/sotto/internal/catalog"
	"github.com/sotto/sotto/internal/random"
	"github.com/sotto/sotto/internal/setup"
)

// The victims' records, true gradients and guesses take at most attackBudget bytes together.
const (
	attackBudget   = 256 << 20
	defaultVictims = 32
)

// chooseVictims fits the victims, and failing that the rounds, into the budget.
func (t *Threat) chooseVictims() (victims []int, rounds int, err error) {
	named, all := t.run.Scenario.Victims, t.public.Rounds
	if err := catalog.CheckExist(named, t.public.Agents); err != nil {
		return nil, 0, err
	}
	if k := slices.IndexFunc(named, func(i int) bool { return slices.Contains(t.Members, i) }); k >= 0 {
		return nil, 0, fmt.Errorf("agent %d belongs to the adversary: name others, or leave victims out", named[k])
	}
	if !t.Infers() {
		if len(named) > 0 {
			t.warn(setup.Unused(t.public.Protocol, "victims"))
		}
		return nil, all, nil
	}
	const budget = attackBudget / number
	each, shared := t.heldNumbers()
	if victims = slices.Compact(slices.Sorted(slices.Values(named))); t.access&adversary.Copies != 0 {
		return t.planReplica(victims, each)
	}
	if len(victims) == 0 {
		victims = t.bestCovered(min(max((budget/all-shared)/each, 1), defaultVictims))
	}
	if len(victims) == 0 {
		t.warn("the adversary's view covers no agent: for each, it misses a payload that the agent sends or hears")
		return nil, all, nil
	}
	rounds = min(budget/(shared+each*len(victims)), all)
	if rounds < min(2, all) {
		return nil, 0, fmt.Errorf("two rounds of %d victims are past the attack's budget of %d MiB: name fewer", len(victims), attackBudget>>20)
	}
	if rounds < all {
		t.warn(fmt.Sprintf("the attack covers only the first %d rounds, to stay within its budget of %d MiB", rounds, attackBudget>>20))
	}
	return victims, rounds, nil
}

// bestCovered returns up to so many agents, those that the view covers in the
// most rounds, and among equals a random few.
func (t *Threat) bestCovered(count int) []int {
	const mostRounds, mostArcs = 500, 2_000_000 // that are looked at
	net, rounds := t.run.Phases()[0], 1
	if !net.Fixed() {
		rounds = min(t.run.Setting.Rounds, mostRounds, max(mostArcs/(net.Graph().Arcs()+1), 2*t.run.Frames, 4))
	}
	coverage := t.Links.Coverage
	if t.public.PerLink > 0 {
		coverage = t.Links.PartCoverage
	}
	covered := coverage(net, rounds)
	for _, i := range t.Members {
		covered[i] = 0
	}
	agents := random.New(t.run.Setting.Seed, "adversary").Named("victims").Rand().Perm(len(covered))
	agents = slices.DeleteFunc(agents, func(i int) bool { return covered[i] == 0 })
	slices.SortStableFunc(agents, func(i, j int) int { return covered[j] - covered[i] })
	return slices.Sorted(slices.Values(agents[:min(count, len(agents))]))
}
