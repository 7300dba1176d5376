package game

import (
	"context"
	"fmt"

	"github.com/sotto/sotto/internal/catalog"
	"github.com/sotto/sotto/internal/opaque"
	"github.com/sotto/sotto/internal/setup"
	"github.com/sotto/sotto/problem"
	"github.com/sotto/sotto/protocols"
	"github.com/sotto/sotto/scenario"
)

const (
	// mostWork is what one run may cost, in rounds of a plain agent: a few milliseconds.
	// One that is smaller than the scenario's, or that of a quick game, costs at most littleWork.
	mostWork, littleWork = 30_000, 3000
	// From manyTrials on, more is spent on learning the statistic too.
	manyTrials = 2000
	// A run that is too large keeps its graph if it can still have fewRounds, and otherwise gets fewAgents.
	fewRounds, fewAgents = 4, 8
	// A claim that the trials could not refute is cut down to this, by fewer rounds.
	testableClaim = 4
	// enoughPower is the share of a claimed ε that a statistic that is learned round by round must promise to show.
	enoughPower = 0.7
)

// settle chooses the run to play, and the test. If that is not the scenario's own, it says so.
func settle(ctx context.Context, s scenario.Scenario, options Options) (a *arena, t test, smaller string, err error) {
	b, err := newBuilder(ctx, s, options)
	if err != nil {
		return nil, t, "", err
	}
	s = inOneDimension(s)
	why, settled := "The run is too large to repeat", false
	if a, err = b.affordable(ctx, s); a != nil {
		if a, err = b.testable(ctx, a, options.Trials); err == nil {
			t, settled, err = a.tryToLearn(ctx, options.Trials)
		}
	}
	switch {
	case err != nil:
	case settled:
		why = "The run's ε is more than these trials could refute"
	default:
		if a, err = b.shrink(ctx, s, options.Trials); err == nil {
			t, _, err = a.learn(ctx, planLesson(a.layout.starts, options.Trials), options.Trials)
		}
	}
	if err != nil {
		return nil, t, "", err
	}
	if played := a.worlds[0].Setting; played.Agents != s.N || played.Rounds != s.Rounds {
		smaller = fmt.Sprintf("%s, so this is a smaller one, of %d agents and %d rounds, with its own claim.", why, played.Agents, played.Rounds)
	}
	return a, t, smaller, nil
}

// tryToLearn reports false if the view is too large to learn a good statistic on.
func (a *arena) tryToLearn(ctx context.Context, trials int) (test, bool, error) {
	l := planLesson(a.layout.starts, trials)
	if !l.whole && (l.windows == nil || !a.claim.gaussian) {
		return test{}, false, nil
	}
	t, mu, err := a.learn(ctx, l, trials)
	return t, l.whole || a.claim.epsilonOf(mu) >= enoughPower*a.claim.epsilon, err
}

// affordable returns the scenario's arena, or nil if one run of it costs too much.
func (b builder) affordable(ctx context.Context, s scenario.Scenario) (*arena, error) {
	if s.Rounds > b.work/s.N {
		return nil, nil
	}
	run, _, err := b.world(ctx, s, 0, 1)
	if err != nil || float64(s.Rounds)*workOfARound(run) > float64(b.work) {
		return nil, err
	}
	return b.build(ctx, s)
}

// workOfARound estimates it, in rounds of a plain agent.
func workOfARound(run *setup.Run) (work float64) {
	agents, needs := float64(run.Setting.Agents), run.Protocol.Needs
	for _, e := range run.Exchanges() {
		work += agents*(1+float64(e.Width)/8) + float64(e.Network.Graph().Arcs()*(1+e.Width))/100
	}
	if p := opaque.Open(run.Protocol.Equations); p != nil {
		work += agents * float64(len(p.Round.Ops)) / 40
	}
	if needs.Undirected { // values or draws for each link
		work += float64(run.Setting.Network.Graph().Arcs()) / 5
	}
	gradients := 1.0
	if needs.Prox || needs.Oracle == protocols.Minimisers {
		gradients, work = 4, work+20*agents
	}
	if data, ok := run.Setting.Problem.(*problem.Empirical); ok {
		for i := range data.Agents() {
			work += gradients * float64(run.Batch().Of(data.Size(i))) / 8
		}
	}
	return work
}

// testable halves the rounds while the claim is too large to refute. Noise that
// is calibrated to a budget keeps its claim, and the arena then stays as it is.
func (b builder) testable(ctx context.Context, a *arena, trials int) (*arena, error) {
	ceiling := a.claim.ceiling(trials)
	if a.claim.epsilon < ceiling {
		return a, nil
	}
	shorter := a
	for s := a.worlds[0].Scenario; shorter.claim.epsilon > testableClaim && s.Rounds > 2; {
		s.Rounds = max(s.Rounds/2, 2) // a round's gradient may show only in the next round's payload
		next, err := b.build(ctx, inOneDimension(s))
		if err != nil || roughly(next.claim.epsilon*(1+1e-3), shorter.claim.epsilon) >= 0 {
			break
		}
		shorter = next
	}
	if shorter.claim.epsilon < ceiling {
		return shorter, ctx.Err()
	}
	return a, ctx.Err()
}

// shrink returns an arena whose whole view can be learned: with fewer rounds if that is enough, or else with few agents too.
func (b builder) shrink(ctx context.Context, s scenario.Scenario, trials int) (a *arena, err error) {
	for _, candidate := range withFewerAgents(s) {
		if a, err = b.shorten(ctx, candidate, trials); a != nil || ctx.Err() != nil {
			break
		}
	}
	switch {
	case err != nil:
		return nil, err
	case a == nil:
		return nil, fmt.Errorf("even %d rounds of %d agents are too large to repeat", min(s.Rounds, fewRounds), min(s.N, fewAgents))
	}
	return b.testable(ctx, a, trials)
}

// withFewerAgents lists the scenario itself, the same on few agents, and that
// again with the defaults for whatever may have fixed their number.
func withFewerAgents(s scenario.Scenario) []scenario.Scenario {
	if s.N <= fewAgents {
		return []scenario.Scenario{s}
	}
	few := s
	few.N, few.Adversary = fewAgents, "curious"
	if adversary, _ := catalog.Parse(s.Adversary, catalog.Adversaries); adversary.Name == "eavesdropper" {
		if few.Adversary = s.Adversary; adversary.Values.Has("links") {
			few.Adversary = adversary.Name
		}
	}
	plain := few
	plain.Graph, plain.Weights, plain.Kappa, plain.Sigma = "ring", "", "", ""
	return []scenario.Scenario{s, few, plain}
}

// shorten returns the arena with as many rounds as keep its view small, or nil if those are too few.
func (b builder) shorten(ctx context.Context, s scenario.Scenario, trials int) (*arena, error) {
	view, work, all := 320, float64(littleWork), s.Rounds
	switch {
	case trials >= manyTrials:
		view = 800
	case b.work == littleWork: // the game is to be quick
		view, work = view/2, work/3
	}
	s.Rounds = min(all, fewRounds)
	a, err := b.affordable(ctx, s)
	if a == nil || !planLesson(a.layout.starts, trials).whole {
		return nil, err
	}
	starts := a.layout.starts
	perRound := max(starts[s.Rounds]-starts[s.Rounds-1], a.layout.size()/s.Rounds, 1)
	for s.Rounds = min(all, view/perRound, int(work/workOfARound(a.worlds[0]))); s.Rounds > fewRounds; s.Rounds /= 2 {
		if longer, err := b.build(ctx, s); err == nil && planLesson(longer.layout.starts, trials).whole {
			return longer, nil
		}
	}
	return a, ctx.Err()
}
