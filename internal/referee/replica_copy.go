package referee

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/sotto/sotto/actor"
	"github.com/sotto/sotto/internal/catalog"
	"github.com/sotto/sotto/internal/machine"
	"github.com/sotto/sotto/internal/opaque"
	"github.com/sotto/sotto/internal/replica"
	"github.com/sotto/sotto/internal/tree"
	"github.com/sotto/sotto/mailbox"
	"github.com/sotto/sotto/privacy"
	"github.com/sotto/sotto/problem"
	"github.com/sotto/sotto/protocols"
	"github.com/sotto/sotto/scheduler"
	"github.com/sotto/sotto/spec"
)

// copier builds an adversary's copies of the run. It keeps only what the adversary
// knows, and so has no way to the run's data, starts or private draws.
type copier struct {
	protocol     protocols.Protocol // as declared
	setting      protocols.Setting  // the public part
	step         scheduler.Step
	kappa, sigma func(seed uint64) scheduler.Schedule
	faults       mailbox.Faults // none unless the adversary sees them all

	member   []bool // by agent
	linkSeed uint64 // for the draws that an agent shares with a member, and no others
	unmet    string
}

func newCopier(t *Threat) (*copier, error) {
	run, s := t.run, t.run.Setting
	c := &copier{protocol: run.Declared, step: run.Step, member: make([]bool, s.Agents)}
	for _, i := range t.Members {
		c.member[i], c.linkSeed = true, s.Seed
	}
	params, err := c.publicParams(s.Params, s.Agents, t.public.Private)
	c.setting = protocols.Setting{Agents: s.Agents, Rounds: s.Rounds, Params: params, Network: s.Network, Warn: func(string) {}}
	c.kappa = c.redrawn("kappa", run.Scenario.Kappa, catalog.Kappas, run.Kappa())
	c.sigma = c.redrawn("sigma", run.Scenario.Sigma, catalog.Sigmas, run.Sigma())
	faults := run.Faults
	if faults.Bits = 0; seesAll(t.Links, s.Network.Graph()) {
		c.faults = faults
	} else if faults.Kinds() != 0 {
		c.lacks("the adversary does not see every link, so the faults are unknown")
	}
	if slices.ContainsFunc(run.Protocol.Payload, func(f protocols.Field) bool { return f.Bytes != 0 }) {
		c.lacks("the messages are compressed, which is far from linear")
	}
	return c, err
}

func (c *copier) lacks(reason string) { c.unmet = cmp.Or(c.unmet, reason) }

// publicParams returns the protocol's parameters as the adversary knows them. Of a private
// one it knows the range that it is drawn from, or else only the default.
func (c *copier) publicParams(params spec.Values, agents int, private []string) (spec.Values, error) {
	given, err := tree.Part(params.String())
	known := tree.Node{Shape: tree.Map}
	for _, p := range c.protocol.Params {
		value, has := given.Get(p.Name)
		_, _, drawn := params.Span(p.Name)
		switch secret := slices.Contains(private, p.Name); {
		case !has:
		case secret && !drawn:
			if params.Text(p.Name) != p.Default {
				c.lacks(fmt.Sprintf("the parameter %s is private, and the copy has only its default", p.Name))
			}
		case drawn && !secret:
			each := make([]string, agents)
			for i := range each {
				each[i] = strconv.FormatFloat(params.For(i, p.Name), 'f', -1, 64)
			}
			known.Put(p.Name, tree.Texts(each))
		default:
			known.Put(p.Name, value)
		}
	}
	known.Put("kind", tree.Text("copy"))
	_, values, parseErr := spec.Parse(known.String(), spec.Kind{Name: "copy", Params: c.protocol.Params})
	return values, cmp.Or(err, parseErr)
}

// redrawn returns the maker of a schedule like the run's. One that is not drawn is
// itself the secret, so the copies toss coins in its place.
func (c *copier) redrawn(key, text string, kinds []catalog.Choice[catalog.ScheduleMaker], own scheduler.Schedule) func(uint64) scheduler.Schedule {
	agents := c.setting.Agents
	switch own.(type) {
	case nil:
		return func(uint64) scheduler.Schedule { return nil }
	case scheduler.Pattern, scheduler.Periodic:
		c.lacks(key + " follows a private pattern, and the copy tosses coins in its place")
		return func(seed uint64) scheduler.Schedule {
			return scheduler.Bernoulli(slices.Repeat([]float64{0.5}, agents), seed)
		}
	}
	part, _ := catalog.Parse(text, kinds) // the run was made from it
	return func(seed uint64) scheduler.Schedule {
		schedule, _ := part.Is(part.Values.Among(agents, seed), agents, seed) // ranges may clash under this seed: no bit is then set
		return schedule
	}
}

// copy is [replica.Scene.Copy].
func (c *copier) copy(seed uint64, dim, rounds int, scripts []replica.Script) (_ *scheduler.Stepper, err error) {
	s, protocol := c.setting, c.protocol
	s.Dim, s.Seed, s.Params, s.Set = dim, seed, s.Params.Among(s.Agents, seed), problem.Everywhere{}
	if protocol.Needs.Oracle != protocols.Nothing {
		s.Problem = scripted{scripts, dim}
	}
	if protocol.Resolve != nil {
		if protocol, err = protocol.Resolve(s.Params, dim); err != nil {
			return nil, fmt.Errorf("it could not copy the protocol: %w", err)
		}
	}
	newMachine := protocol.New
	if protocol.Prepare != nil {
		if newMachine, err = protocol.Prepare(&s); err != nil {
			return nil, fmt.Errorf("it could not copy the protocol: %w", err)
		}
	}
	machines, settings, ledgers := make([]actor.Machine, s.Agents), slices.Repeat([]protocols.Setting{s}, s.Agents), make([]privacy.Ledger, s.Agents)
	for i := range machines {
		script := &scripts[i]
		if settings[i].Set = script; script.Idle {
			machines[i] = idle{}
			continue
		}
		machines[i] = newMachine(protocols.Agent{Setting: &settings[i], ID: i, Init: script.Start, Objective: script, Proximal: script, Ledger: &ledgers[i]})
	}
	if protocol.Equations != nil {
		differences := machine.NewCopy(opaque.Open(protocol.Equations), func(i, j int) bool { return c.member[i] || c.member[j] }, c.linkSeed)
		for _, m := range machines {
			differences.Adopt(m)
		}
	}
	return scheduler.NewStepper(scheduler.Config{
		Machines: machines, Post: mailbox.NewPost(protocol.Exchanges(s.Network, dim), c.faults),
		Rounds: rounds, Step: c.step, Kappa: c.kappa(seed), Sigma: c.sigma(seed),
	}), nil
}

// idle takes the place of a machine that a copy does not need.
type idle struct{}

func (idle) Send(actor.Tick, []float64)        {}
func (idle) Receive(actor.Tick, *mailbox.View) {}
func (idle) Estimate(actor.Tick, []float64)    {}
func (idle) Bytes(actor.Tick) int              { return 0 }

// scripted is the problem of a copy, for a protocol that looks at it before the run.
type scripted struct {
	scripts []replica.Script
	dim     int
}

func (p scripted) Agents() int                           { return len(p.scripts) }
func (p scripted) Dim() int                              { return p.dim }
func (p scripted) Objective(agent int) problem.Objective { return &p.scripts[agent] }
func (p scripted) Value(int, []float64) float64          { return 0 }

func (p scripted) Minimise(context.Context, int, problem.Set) (problem.Optimum, error) {
	return problem.Optimum{}, errors.New("an adversary's copy has no data to minimise over")
}
