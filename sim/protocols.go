package sim

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/sotto/sotto/protocols"
	"github.com/sotto/sotto/spec"
)

const (
	defaultProtocol = "pushsum-hetero"
	defaultAgents   = 100
	defaultRounds   = 1000
)

func protocolChoices(extra []protocols.Protocol) []choice[protocols.Protocol] {
	var choices []choice[protocols.Protocol]
	for _, p := range append(protocols.All(), extra...) {
		choices = append(choices, kind(p.Name, p.Doc, p, p.Params...))
	}
	return choices
}

// protocolKinds returns the built-in protocols, each with its defaults.
func protocolKinds() []spec.Kind {
	var all []spec.Kind
	for _, c := range protocolChoices(nil) {
		needs, d := c.is.Needs, defaultsOf(c.is)
		c.Doc += fmt.Sprintf("\ndefaults: -n %d -rounds %d -graph %s", d.Agents, d.Rounds, d.Graph)
		for _, flag := range []struct {
			used bool
			text string
		}{
			{needs.Weights != 0, " -weights " + defaultWeights[needs.Weights]},
			{needs.Oracle != protocols.Nothing, " -problem " + d.Problem},
			{needs.Oracle != protocols.Programs, " -init " + d.Init},
			{needs.Step, " -step " + d.Step(d.Agents)},
			{needs.Faults != 0, "\ntolerates the faults " + faultNames(needs.Faults)},
		} {
			if flag.used {
				c.Doc += flag.text
			}
		}
		all = append(all, c.Kind)
	}
	return all
}

// defaultsOf completes a protocol's defaults with those that suit its needs.
func defaultsOf(p protocols.Protocol) protocols.Defaults {
	d := p.Defaults
	d.Agents, d.Rounds = cmp.Or(d.Agents, defaultAgents), cmp.Or(d.Rounds, defaultRounds)
	d.Graph, d.Init = cmp.Or(d.Graph, defaultGraphs[p.Needs.Weights]), cmp.Or(d.Init, "zero")
	if p.Needs.Oracle == protocols.Programs {
		d.Problem = cmp.Or(d.Problem, "program")
	}
	d.Problem = cmp.Or(d.Problem, "quadratic")
	if d.Step == nil {
		d.Step = func(int) string { return defaultStep }
	}
	return d
}

// checkPlugIns refuses a caller's protocol that could not be run or told apart.
func checkPlugIns(choices []choice[protocols.Protocol]) error {
	for k, c := range choices {
		switch {
		case c.Name == "" || c.is.New == nil && c.is.Prepare == nil:
			return fmt.Errorf("the protocol %q needs a Name, and New or Prepare", c.Name)
		case slices.ContainsFunc(choices[:k], func(other choice[protocols.Protocol]) bool { return other.Name == c.Name }):
			return fmt.Errorf("there is already a protocol named %q: choose another name", c.Name)
		}
	}
	return nil
}
