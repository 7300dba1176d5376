package sim

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sotto/sotto/adversary"
	"github.com/sotto/sotto/internal/random"
	"github.com/sotto/sotto/problem"
	"github.com/sotto/sotto/spec"
)

// The victims' records, true gradients and guesses take at most attackBudget bytes together.
const (
	attackBudget   = 256 << 20
	defaultVictims = 32
)

// Attacks returns the names of the attacks that the plan's adversary can make
// with their default parameters, the strongest first.
func (p *Plan) Attacks() []string {
	var names []string
	for _, c := range attackChoices(p.options.Attacks) {
		_, defaults, err := spec.Parse(c.Name, c.Kind)
		if err != nil || c.is.Infer == nil || p.threat == nil {
			continue
		}
		if access, err := p.fits(c.is, defaults); err == nil && (access&adversary.Blind == 0 || p.hearsAll()) {
			names = append(names, c.Name)
		}
	}
	return names
}

// fits returns what an attack is handed in this run, or why it cannot be made.
func (p *Plan) fits(a adversary.Attack, params spec.Values) (adversary.Access, error) {
	access, err := a.Check(p.threat.public, params)
	_, onData := p.setting.Problem.(*problem.Empirical)
	switch {
	case err != nil:
	case a.Forge != nil && p.threat.name != malicious:
		err = fmt.Errorf("%s chooses what an agent sends: use -adversary malicious", a.Name)
	case wantsRow(a, access) && !onData:
		err = fmt.Errorf("%s recovers a row of data, and this problem has none: use one such as -problem logistic:rows=1", a.Name)
	}
	return access, err
}

func wantsRow(a adversary.Attack, access adversary.Access) bool {
	return a.Name == "invert" || access&(adversary.Regulariser|adversary.OtherRows) != 0
}

// hearsAll reports whether every agent's payloads cross a link that the adversary sees.
func (p *Plan) hearsAll() bool {
	g := p.setting.Network.Graph()
	heard := make([]bool, g.Agents())
	for i := range heard {
		for _, j := range g.In(i) {
			heard[j] = heard[j] || p.threat.links(int(j), i)
		}
	}
	return !slices.Contains(heard, false)
}

func (p *Plan) chooseAttack() (err error) {
	t, r, fitting := p.threat, &reader{plan: p}, p.Attacks()
	if len(fitting) == 0 && p.scenario.Attack == "" {
		p.warn(fmt.Sprintf("no attack here fits %s under this adversary, so its privacy is not tested", p.protocol.name))
	}
	t.attack = read(r, true, "attack", &p.scenario.Attack, append(fitting, "none")[0], attackChoices(p.options.Attacks))
	if t.attack.is.Infer == nil {
		return r.err
	}
	if t.access, err = p.fits(t.attack.is, t.attack.Values); errors.Is(err, adversary.ErrUnfit) {
		return fmt.Errorf("%s does not fit %s: it is against %s. What fits this run: %s", t.attack.name, p.protocol.name,
			strings.Join(t.attack.is.Against, ", "), cmp.Or(strings.Join(fitting, ", "), "none"))
	}
	p.warnOfAttack()
	return err
}

func (p *Plan) warnOfAttack() {
	t := p.threat
	if t.access&adversary.Blind != 0 && !p.hearsAll() {
		p.warn("the adversary does not hear every agent, so " + t.attack.name + " may miss some weights: try -graph complete")
	}
	if p.linkFaults().Kinds() != 0 {
		p.warn("the attack makes no guess across a round that faults hid from it, and does not undo rounding, so its score may understate what leaks")
	}
	if t.attack.is.Forge != nil && p.mechanism == nil && p.epsilon != nil {
		p.epsilon = nil
		p.warn("no ε is reported, because its theorem has every agent follow the protocol")
	}
}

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
	each, shared := adversary.RecordSize(t.public, t.access)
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
