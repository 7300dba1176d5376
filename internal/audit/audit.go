// Package audit tries every attack that fits some scenarios, and says what leaked.
//
// [Prepare] checks the scenarios and lists the work, [Audit.Run] does it, and the
// [Report] presents itself. An attack that fails proves nothing, so no verdict
// calls a protocol private.
package audit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/sotto/sotto/adversary"
	"github.com/sotto/sotto/internal/catalog"
	"github.com/sotto/sotto/internal/game"
	"github.com/sotto/sotto/internal/memory"
	"github.com/sotto/sotto/internal/tree"
	"github.com/sotto/sotto/internal/verdict"
	"github.com/sotto/sotto/protocols"
	"github.com/sotto/sotto/sim"
	"github.com/sotto/sotto/spec"
)

// Options says how to audit.
type Options struct {
	sim.Options
	// Trials is the number of runs on each input of the membership test; 0 skips it.
	Trials int
	// Lenient reports a scenario that is refused as not tested, unless all are.
	Lenient bool
}

// Audit is the work on some scenarios.
type Audit struct {
	options  Options
	subjects []*subject
	done     atomic.Int64
}

// subject is one scenario, with what comes of each attack on it.
type subject struct {
	scenario sim.Scenario // as given
	filled   sim.Scenario
	refusal  error
	attempts []*attempt
	reader   sim.Scenario // that of the readings, but for its dp
	readings []*reading
	bound    *game.Bound
	warnings []string
}

type attempt struct {
	adversary, attack string
	// aside marks one that is made besides those by the main adversary. Its failure says little.
	aside bool

	summary  sim.Summary
	exposure *sim.Exposure
	longer   *attempt // the same on one victim and more rounds, if that was called for
}

// Prepare checks the scenarios, and finds the attacks that fit each.
func Prepare(ctx context.Context, scenarios []sim.Scenario, options Options) (*Audit, error) {
	options.Files = cmp.Or(options.Files, new(sim.Files))
	a := &Audit{options: options}
	for _, scenario := range scenarios {
		s := &subject{scenario: scenario, filled: scenario}
		if err := s.plan(ctx, options); err != nil {
			if s.refusal = err; !options.Lenient || ctx.Err() != nil {
				return nil, s.blame(err)
			}
		}
		a.subjects = append(a.subjects, s)
	}
	if !slices.ContainsFunc(a.subjects, func(s *subject) bool { return s.refusal == nil }) {
		return nil, a.subjects[0].refusal
	}
	return a, nil
}

func (s *subject) blame(err error) error {
	if err == nil || s.scenario.Protocol == "" {
		return err
	}
	return fmt.Errorf("%s: %w", kindOf(s.scenario.Protocol), err)
}

// plan lists the attempts: the scenario's own attack if it names one, and otherwise all that fit.
// With no adversary named, an eavesdropper makes them, and then a curious and a malicious agent.
func (s *subject) plan(ctx context.Context, audit Options) error {
	scenario, options := s.scenario, audit.Options
	if kindOf(scenario.Attack) == "none" { // as in the saved scenario of a run that only kept a tape
		scenario.Attack = ""
	}
	if scenario.Adversary == "" && scenario.Attack == "" {
		scenario.Adversary = "eavesdropper"
	}
	plan, err := sim.Prepare(ctx, scenario, options)
	if err != nil {
		return err
	}
	start := plan.SoFar()
	s.filled = start.Scenario
	attacks := variants(plan.Attacks(), start, options)
	if scenario.Attack != "" || len(attacks) == 0 {
		attacks = []string{scenario.Attack}
	}
	for _, attack := range attacks {
		if attack == replica && scenario.Attack == "" && audit.Lenient {
			attack = briefReplica
		}
		s.attempts = append(s.attempts, &attempt{adversary: scenario.Adversary, attack: attack})
	}
	if !audit.Lenient {
		s.planReadings(start)
	}
	if s.scenario.Adversary == "" && scenario.Attack == "" {
		if !audit.Lenient && slices.Contains(plan.Attacks(), replica) {
			s.planCurious(start)
		}
		err = s.planForging(ctx, scenario, start.Protocol, options)
	}
	return cmp.Or(ctx.Err(), err)
}

const (
	replica = "replica"
	// briefReplica serves the standard comparison, whose many protocols have attacks of their own.
	briefReplica    = "replica:effort=0.01"
	invertOnReplica = "invert:on=replica"
)

// planCurious adds the attacks of one curious agent: the first that is not named as a victim.
func (s *subject) planCurious(start *sim.Result) {
	agent := 0
	for slices.Contains(s.scenario.Victims, agent) {
		agent++
	}
	if start.Agents < 2 || agent == start.Agents {
		return
	}
	adversary := fmt.Sprintf("curious:agents=%d", agent)
	if s.attempts = append(s.attempts, &attempt{adversary: adversary, attack: replica, aside: true}); rowsShowThrough(start) {
		s.attempts = append(s.attempts, &attempt{adversary: adversary, attack: invertOnReplica, aside: true})
	}
}

// planForging adds the attacks that a malicious agent can make.
func (s *subject) planForging(ctx context.Context, scenario sim.Scenario, protocol string, options sim.Options) error {
	forging := slices.DeleteFunc(slices.Concat(adversary.All(), options.Attacks), func(a adversary.Attack) bool {
		return a.Forge == nil || a.Against != nil && !slices.Contains(a.Against, protocol)
	})
	if len(forging) == 0 {
		return nil
	}
	scenario.Adversary = "malicious"
	plan, err := sim.Prepare(ctx, scenario, options)
	if errors.Is(err, memory.ErrShort) { // any other error says that the scenario has no place for one
		return err
	}
	for _, a := range forging {
		if err == nil && slices.Contains(plan.Attacks(), a.Name) {
			s.attempts = append(s.attempts, &attempt{adversary: scenario.Adversary, attack: a.Name})
		}
	}
	return nil
}

// variants puts the naive attack first, and adds the ways to a row where there are data.
func variants(fitting []string, start *sim.Result, options sim.Options) (attacks []string) {
	for _, name := range fitting {
		switch {
		case name == "subtract":
			attacks = slices.Insert(attacks, 0, name)
		case name == "kkt" && start.Data != nil && !fitsNet(start):
			if attacks = append(attacks, name, "kkt:row=true"); hidesPenalty(start.Protocol, options) {
				attacks = append(attacks, "kkt:row=true,eta=known")
			}
		case name == "invert" && rowsShowThrough(start) && kindOf(start.Scenario.Attack) == replica:
			attacks = append(attacks, invertOnReplica)
		case name != "invert" || rowsShowThrough(start):
			attacks = append(attacks, name)
		}
	}
	return attacks
}

// rowsShowThrough reports whether a single row may be read off an agent's gradients:
// if it has few, if the model has a unit for each class or more, or if a mask leaves only differences, which one row often dominates.
func rowsShowThrough(start *sim.Result) bool {
	const fewRows = 10
	d := start.Data
	return d != nil && (fitsNet(start) || d.Rows-d.Holdout-d.Unused <= fewRows*start.Agents || isSet(start.Scenario.Mask))
}

func fitsNet(start *sim.Result) bool {
	return slices.Contains([]string{catalog.Softmax, catalog.MLP}, kindOf(start.Scenario.Problem))
}

// isSet reports whether a part of a scenario is given, and is not none.
func isSet(part string) bool { return part != "" && kindOf(part) != "none" }

// hidesPenalty reports whether a protocol has an η that is not public.
func hidesPenalty(name string, options sim.Options) bool {
	return slices.ContainsFunc(slices.Concat(protocols.All(), options.Protocols), func(p protocols.Protocol) bool {
		return p.Name == name && !slices.Contains(p.Public, "eta") && slices.ContainsFunc(p.Params, func(param spec.Param) bool { return param.Name == "eta" })
	})
}

// Steps returns how many steps the audit has: each attempt and reading, and each scenario's membership test.
func (a *Audit) Steps() int {
	steps := len(a.subjects)
	for _, s := range a.subjects {
		steps += len(s.attempts) + len(s.readings)
	}
	return steps
}

// Done returns how many of the steps are done. Any goroutine may call it.
func (a *Audit) Done() int { return int(a.done.Load()) }

// Run makes the attempts side by side, and then the membership tests.
func (a *Audit) Run(ctx context.Context) (*Report, error) {
	options, cores := a.options.Options, runtime.GOMAXPROCS(0)
	options.Lanes = max(cores/(a.Steps()-len(a.subjects)), 1)
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(cores)
	for _, s := range a.subjects {
		options := options
		options.Every = cmp.Or(options.Every, s.filled.Rounds) // only the last round is reported
		for _, try := range s.attempts {
			group.Go(func() error { defer a.done.Add(1); return s.blame(try.run(groupCtx, s.scenario, options)) })
		}
		for _, r := range s.readings {
			group.Go(func() error { defer a.done.Add(1); return s.blame(r.run(groupCtx, s.reader, options)) })
		}
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	for _, s := range a.subjects {
		if a.test(ctx, s); ctx.Err() != nil {
			return nil, ctx.Err()
		}
		a.done.Add(1)
	}
	return a.report(), nil
}

func (try *attempt) run(ctx context.Context, scenario sim.Scenario, options sim.Options) error {
	named := scenario.Attack != "" || len(scenario.Victims) > 0
	scenario.Adversary, scenario.Attack = try.adversary, try.attack
	r, err := sim.Run(ctx, scenario, options)
	if errors.Is(err, sim.ErrDiverged) {
		r.Warnings, err = append(r.Warnings, err.Error()), nil
	}
	if err != nil {
		return err
	}
	try.summary, try.exposure, try.adversary = r.Summary, r.Exposure(), cmp.Or(try.adversary, kindOf(r.Scenario.Adversary))
	if named || !try.stoppedShort() {
		return nil
	}
	scenario.Victims, try.longer = r.Attack.Agents[:1], &attempt{adversary: try.adversary, attack: try.attack}
	return try.longer.run(ctx, scenario, options)
}

// stoppedShort reports whether replica spent its budget on many victims, and failed
// on their first rounds. The later ones may leak all the same, as noise fades.
func (try *attempt) stoppedShort() bool {
	score := try.summary.Attack
	return try.attack != briefReplica && try.adversary == "eavesdropper" && score != nil && score.Name == replica &&
		score.Victims > 1 && 2*score.Rounds < try.summary.Rounds && verdict.Of(score, try.summary.Agents).Outcome == verdict.NotBroken
}

// made lists the attempts that were made.
func (s *subject) made() (all []*attempt) {
	for _, try := range s.attempts {
		if all = append(all, try); try.longer != nil {
			all = append(all, try.longer)
		}
	}
	return all
}

// kindOf returns the kind of a part that is written kind:key=value, or as a map.
func kindOf(part string) string {
	node, _ := tree.Part(part) // it has been read before, or its error is reported
	kind, _ := node.Get("kind")
	return cmp.Or(kind.String(), strings.TrimSpace(part))
}
