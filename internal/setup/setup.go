// Package setup turns a scenario into the things that a run is made from:
// scenario → sizes → network → problem → machines.
//
// Each stage is a function of the values that it needs. [Prepare] joins them.
package setup

import (
	"cmp"
	"context"
	"slices"

	"github.com/sotto/sotto/actor"
	"github.com/sotto/sotto/adversary"
	"github.com/sotto/sotto/internal/catalog"
	"github.com/sotto/sotto/internal/dataset"
	"github.com/sotto/sotto/internal/graphfile"
	"github.com/sotto/sotto/internal/memo"
	"github.com/sotto/sotto/internal/origin"
	"github.com/sotto/sotto/mailbox"
	"github.com/sotto/sotto/problem"
	"github.com/sotto/sotto/protocols"
	"github.com/sotto/sotto/scenario"
	"github.com/sotto/sotto/scheduler"
)

// Options is what a caller adds to a scenario.
type Options struct {
	Engine scheduler.Engine
	Every  int  // rounds between rows of the trace; 0 for the default
	Force  bool // a broken assumption is only a warning
	Taped  bool // the adversary's view is wanted, with or without an attack
	Noise  int  // unless 0, draws the privacy noise anew
	Files  *Files

	Protocols []protocols.Protocol
	Attacks   []adversary.Attack
	Problem   problem.Problem
	Program   *problem.Program

	// Warn tells the user something. Any goroutine may call it.
	Warn func(warning string)
}

// Files keeps the files that runs have read.
type Files struct {
	tables    memo.Map[*dataset.Source]
	graphs    memo.Map[*graphfile.Graph]
	weights   memo.Map[*graphfile.Weights]
	equations memo.Map[map[string]string]
}

// Run is all that a run is made from.
type Run struct {
	// Scenario has its defaults filled in, but for the attack and its victims.
	Scenario scenario.Scenario
	Format1  bool // it has that format's default step and attack
	Protocol protocols.Protocol
	Declared protocols.Protocol // before it was resolved for the run's parameters
	Alias    string             // the name by which attacks know it
	Setting  *protocols.Setting
	Every    int     // rounds between rows of the trace
	Bytes    float64 // about how much memory its rounds take

	Frames int                   // that the user gave or the kind of graph has; the rounds take them in turn
	Graph  *catalog.GraphSummary // nil unless the graph is from a file
	Data   *dataset.Split        // nil unless the problem is on data
	Faults mailbox.Faults
	Schedules
	Defences
	Adversary catalog.Part[catalog.Placer] // which is nil if nobody watches

	start      start
	guard      *guard
	newMachine func(protocols.Agent) actor.Machine
}

// Prepare checks a scenario, reads its files, and builds its network and problem.
// What is quick to refuse comes first, and sizes are known before memory is taken.
func Prepare(ctx context.Context, s scenario.Scenario, options Options) (*Run, error) {
	p, given, err := readScenario(ctx, s, options)
	if err != nil {
		return nil, err
	}
	size, err := fixSize(p, given, options)
	if err != nil {
		return nil, err
	}
	declared := p.protocol.Is
	if p, err = resolve(*p, size); err != nil {
		return nil, err
	}
	faults, brokenByFaults, err := buildFaults(p.faults.Values, p.protocol.Is, size, p.seed, options.Warn)
	if err = cmp.Or(checkLimits(p, given, size), err); err != nil {
		return nil, err
	}
	bytes, err := claimMemory(ctx, p, given, size, faults, options)
	if err != nil {
		return nil, err
	}
	schedules, brokenByKappa, err := buildSchedules(p, size, options.Warn)
	if err != nil {
		return nil, err
	}
	defences, err := buildDefences(ctx, p, size, schedules, options.Noise, options.Warn)
	if err != nil {
		return nil, err
	}
	net, brokenByNetwork, err := buildNetwork(p, given, size.agents, options.Warn)
	if err = cmp.Or(err, ctx.Err()); err != nil {
		return nil, err
	}
	task, err := buildTask(ctx, p, given.data, size, options)
	if err = cmp.Or(err, ctx.Err()); err != nil {
		return nil, err
	}
	if p.protectsRows() {
		if defences, err = protectRows(ctx, defences, p, task.problem.(problem.OnRows), schedules, size); err != nil {
			return nil, err
		}
	}
	protocol, guard := p.protocol.Is, new(guard)
	if defences.Mechanism != nil {
		protocol = guard.around(protocol)
	}
	setting, newMachine, err := prepareProtocol(protocol, protocols.Setting{
		Agents: size.agents, Dim: size.dim, Rounds: size.rounds, Seed: p.seed, Params: p.protocol.Values.Among(size.agents, p.seed),
		Network: net, Set: task.set, Problem: task.problem, Program: task.program,
		Warn: options.Warn, Broken: slices.Concat(brokenByFaults, brokenByKappa, brokenByNetwork),
	}, options.Force)
	if err != nil {
		return nil, err
	}
	if err := checkLinks(net, p.protocol.Is); err != nil {
		return nil, err
	}
	if defences.Own != nil && protocol.OwnNoise != nil {
		if setting.Noise, err = scaleOwnNoise(ctx, protocol, setting, *defences.Own); err != nil {
			return nil, err
		}
	}
	filled, err := fillScenario(p, schedules.step, size, options.Warn)
	if err != nil {
		return nil, err
	}
	run := &Run{
		Scenario: filled, Protocol: p.protocol.Is, Declared: declared, Alias: alias(p.protocol, options.Protocols), Setting: setting, Every: affordableEvery(task, problem.Batch{Size: filled.Batch}, size, options.Every),
		Frames: net.Frames(), Graph: given.graph.Summary, Data: task.data, Faults: faults, Schedules: schedules, Defences: defences,
		Bytes: bytes, Adversary: p.adversary.Part, start: p.start, newMachine: newMachine, guard: guard, Format1: origin.IsFormat1(&s),
	}
	return run, run.fitStep(ctx, p, options)
}
