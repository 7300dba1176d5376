// Package referee holds the truth about a run's victims, hands an attack what it
// may know, and scores its guesses.
//
// [Place] settles the threat before the run, and a [Watch] follows the run itself.
package referee

import (
	"github.com/sotto/sotto/adversary"
	"github.com/sotto/sotto/internal/catalog"
	"github.com/sotto/sotto/internal/input"
	"github.com/sotto/sotto/internal/replica"
	"github.com/sotto/sotto/internal/setup"
)

// Threat is an adversary in a run, with its attack and its victims.
type Threat struct {
	// Attack and Victims are those keys of the scenario, with their defaults filled in.
	Attack  string
	Victims []int
	// Fitting names the attacks that the adversary can make with their default
	// parameters, the strongest first.
	Fitting []string

	run *setup.Run
	*catalog.Position
	public adversary.Public
	attack catalog.Part[adversary.Attack] // with no Infer if there is none
	access adversary.Access

	plan     *replica.Plan // nil unless the attack runs copies
	copier   *copier
	standsIn bool // it does so because the default attack covers no agent
}

// Place puts the run's adversary on the network, and settles its attack and
// victims. It returns nil if nobody watches.
func Place(run *setup.Run, extra []adversary.Attack) (*Threat, error) {
	if run.Adversary.Is == nil {
		return nil, nil
	}
	s := run.Setting
	position, err := run.Adversary.Is(run.Adversary.Values, s.Network.Graph(), s.Seed)
	if err != nil {
		return nil, input.About("adversary", err)
	}
	public := publicFacts(run)
	fitting := fittingAttacks(run, position, public, catalog.Attacks(extra))
	t := &Threat{Fitting: fitting, run: run, Position: position, public: public}
	if err := t.chooseAttack(catalog.Attacks(extra)); err != nil {
		return nil, input.About("attack", err)
	}
	t.warnOfAttack()
	if t.Victims, t.public.Rounds, err = t.chooseVictims(); err != nil {
		return nil, input.About("victims", err)
	}
	t.Attack = setup.Written("attack", t.attack.Params, t.attack.Values, s.Agents, s.Warn)
	return t, nil
}

// Infers reports whether there is an attack. The threat may be nil.
func (t *Threat) Infers() bool { return t != nil && t.attack.Is.Infer != nil }

// Forges reports whether some agent departs from the protocol. The threat may be nil.
func (t *Threat) Forges() bool { return t != nil && t.attack.Is.Forge != nil }

func (t *Threat) warn(warning string) { t.run.Setting.Warn(warning) }
