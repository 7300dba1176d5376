package referee

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sotto/sotto/adversary"
	"github.com/sotto/sotto/internal/catalog"
	"github.com/sotto/sotto/internal/setup"
	"github.com/sotto/sotto/internal/wiretap"
	"github.com/sotto/sotto/network"
	"github.com/sotto/sotto/problem"
	"github.com/sotto/sotto/protocols"
	"github.com/sotto/sotto/spec"
)

// fittingAttacks returns the names of the attacks that can be made with their default parameters.
func fittingAttacks(run *setup.Run, position *catalog.Position, public adversary.Public, choices []catalog.Choice[adversary.Attack]) (names []string) {
	for _, c := range choices {
		_, defaults, err := spec.Parse(c.Name, c.Kind)
		if err != nil || c.Is.Infer == nil {
			continue
		}
		if access, err := fits(run, public, c.Is, defaults); err == nil && (access&adversary.Blind == 0 || hearsAll(position.Links, public.Network.Graph())) {
			names = append(names, c.Name)
		}
	}
	return names
}

// fits returns what an attack is handed in this run, or why it cannot be made.
func fits(run *setup.Run, public adversary.Public, a adversary.Attack, params spec.Values) (adversary.Access, error) {
	access, err := a.Check(public, params)
	_, onData := run.Setting.Problem.(problem.OnRows)
	switch {
	case err != nil:
	case a.Forge != nil && run.Adversary.Name != catalog.Malicious:
		err = fmt.Errorf("%s chooses what an agent sends: use -adversary malicious", a.Name)
	case access&adversary.Copies != 0 && run.Protocol.Needs.Oracle == protocols.Programs:
		err = fmt.Errorf("%s solves for gradients or starting points, and the agents of %s have neither: leave the attack out for one that fits", a.Name, run.Protocol.Name)
	case wantsRow(a, access) && !onData:
		err = fmt.Errorf("%s recovers a row of data, and this problem has none: use one such as -problem logistic:rows=1", a.Name)
	case public.Net.Classes > 0 && (access&adversary.OtherRows != 0 || a.Name == "kkt" && wantsRow(a, access)):
		err = fmt.Errorf("%s recovers a row only from a linear model: use -attack invert", a.Name)
	}
	return access, err
}

func wantsRow(a adversary.Attack, access adversary.Access) bool {
	return a.Name == "invert" || access&(adversary.Regulariser|adversary.OtherRows) != 0
}

// hearsAll reports whether every agent's payloads cross a link that the adversary sees.
func hearsAll(seen wiretap.Links, g *network.Graph) bool {
	heard := make([]bool, g.Agents())
	for i := range heard {
		for _, j := range g.In(i) {
			heard[j] = heard[j] || seen(int(j), i)
		}
	}
	return !slices.Contains(heard, false)
}

// chooseAttack settles the scenario's attack, or else the default, and what it is handed.
func (t *Threat) chooseAttack(choices []catalog.Choice[adversary.Attack]) error {
	if named := strings.TrimSpace(t.run.Scenario.Attack); named != "" {
		return t.take(named, choices)
	}
	if len(t.Fitting) == 0 {
		t.warn(fmt.Sprintf("no attack here fits %s under this adversary, so its privacy is not tested", t.run.Protocol.Name))
		return t.take("none", choices)
	}
	if t.run.Format1 {
		return t.takeAsFormat1(choices)
	}
	// The first that is written for the protocol, unless it has no victim.
	for _, name := range t.Fitting {
		if err := t.take(name, choices); err != nil {
			return err
		}
		if t.access&adversary.Copies == 0 {
			if t.standsIn = slices.Contains(t.Fitting, replicaName) && len(t.run.Scenario.Victims) == 0 && len(t.bestCovered(1)) == 0; !t.standsIn {
				return nil
			}
			break
		}
	}
	return t.take(replicaName, choices)
}

// takeAsFormat1 takes the first attack that fits, other than replica, which that format lacked.
func (t *Threat) takeAsFormat1(choices []catalog.Choice[adversary.Attack]) error {
	if k := slices.IndexFunc(t.Fitting, func(name string) bool { return name != replicaName }); k >= 0 {
		return t.take(t.Fitting[k], choices)
	}
	t.warn(fmt.Sprintf("no attack here fits %s under this adversary, so its privacy is not tested: format 1 takes %[2]s only with -attack %[2]s", t.run.Protocol.Name, replicaName))
	return t.take("none", choices)
}

func (t *Threat) take(text string, choices []catalog.Choice[adversary.Attack]) (err error) {
	if t.attack, err = catalog.Parse(text, choices); t.attack.Is.Infer == nil {
		return err
	}
	if t.access, err = fits(t.run, t.public, t.attack.Is, t.attack.Values); errors.Is(err, adversary.ErrUnfit) {
		return fmt.Errorf("%s does not fit %s: it is against %s. What fits this run: %s", t.attack.Name, t.run.Protocol.Name,
			strings.Join(t.attack.Is.Against, ", "), cmp.Or(strings.Join(t.Fitting, ", "), "none"))
	}
	return err
}

func (t *Threat) warnOfAttack() {
	if t.access&adversary.Blind != 0 && !hearsAll(t.Links, t.public.Network.Graph()) {
		t.warn("the adversary does not hear every agent, so " + t.attack.Name + " may miss some weights: try -graph complete")
	}
	if t.Infers() && t.access&adversary.Copies == 0 && t.run.Faults.Kinds() != 0 {
		t.warn("the attack makes no guess across a round that faults hid from it, and does not undo rounding, so its score may understate what leaks")
	}
}
