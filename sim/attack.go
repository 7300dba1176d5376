package sim

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sotto/sotto/adversary"
	"github.com/sotto/sotto/problem"
	"github.com/sotto/sotto/spec"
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
