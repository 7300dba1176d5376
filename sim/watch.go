package sim

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync"
	"time"

	"github.com/sotto/sotto/adversary"
	"github.com/sotto/sotto/internal/random"
	"github.com/sotto/sotto/internal/wiretap"
	"github.com/sotto/sotto/metrics"
)

const (
	defaultPatience = 2 * time.Minute
	// lastWord is how long the attack may go on once the context has ended.
	lastWord = 250 * time.Millisecond
)

// watch is the adversary's part of a run. A nil watch does nothing.
type watch struct {
	*threat
	plan     *Plan
	patience time.Duration
	record   *wiretap.Record
	truths   map[int]*truth          // by victim
	known    map[int]*adversary.View // what each victim's view holds besides the record
	forger   *wiretap.Forger

	stopScoring context.CancelFunc
	goroutines  sync.WaitGroup
}

func (p *Plan) newWatch() *watch {
	t := p.threat
	if t == nil {
		return nil
	}
	w := &watch{
		threat: t, plan: p, patience: cmp.Or(p.options.Patience, defaultPatience),
		record: wiretap.NewRecord(t.public, p.phases(), t.victims, t.access), truths: map[int]*truth{},
	}
	w.record.FollowFaults(p.linkFaults(), t.links)
	for _, i := range t.victims {
		w.truths[i] = newTruth(t.public.Rounds, t.public.Dim)
	}
	return w
}

// start taps the post, and starts the adversary's goroutines. The machines must
// be built, and stop must follow the rounds.
func (w *watch) start(ctx context.Context) {
	if w == nil {
		return
	}
	p := w.plan
	w.known = w.knowledge()
	w.shadowPrograms()
	if forge := w.attack.is.Forge; forge != nil {
		move := adversary.Move{Public: w.public, Params: w.attack.Values, Rand: random.New(p.setting.Seed, "adversary").Named("moves").Rand()}
		if w.access&adversary.Blind != 0 {
			move.Network = nil
		}
		w.forger = wiretap.NewForger(ctx, p.config.Machines[w.members[0]], forge, move, w.patience)
		p.config.Machines[w.members[0]] = w.forger
	}
	w.listen()
	if ctx, w.stopScoring = context.WithCancel(ctx); p.options.Provisional && len(w.victims) > 0 {
		w.goroutines.Go(func() { w.scoreProvisionally(ctx) })
	}
}

// listen drains a tap into the record and the tape.
func (w *watch) listen() {
	tape := w.plan.options.Tape
	if tape == nil && len(w.victims) == 0 {
		return
	}
	tap := w.plan.config.Post.Tap(func(from, to int) bool { return (tape != nil || w.record.Needs(from)) && w.links(from, to) })
	w.goroutines.Go(func() {
		for capture := range tap.Captures() {
			if room := w.record.Add(capture); tape != nil {
				tape(capture)
			} else if !room {
				return
			}
		}
	})
}

// scoreProvisionally attacks the record so far, for at most a tenth of one core's time.
func (w *watch) scoreProvisionally(ctx context.Context) {
	for pause, scored := time.Second, 0; ; {
		select {
		case <-ctx.Done():
			return
		case <-time.After(pause):
		}
		// The agents may still be taking the gradients of the record's last round.
		if rounds, start := w.record.Rounds()-1, time.Now(); rounds > scored {
			if _, err := w.score(ctx, rounds, 1); err != nil {
				return
			}
			pause, scored = max(time.Second, 9*time.Since(start)), rounds
		}
	}
}

// stop waits for the adversary's goroutines, once the post is closed.
func (w *watch) stop() {
	if w == nil {
		return
	}
	w.stopScoring()
	w.goroutines.Wait()
	if w.forger != nil {
		if err := w.forger.Stop(); err != nil {
			w.plan.warn(fmt.Sprintf("the malicious agent went back to the protocol: %v", err))
		}
	}
}

// conclude attacks the rounds that were done. An attack that fails costs only a warning.
func (w *watch) conclude(ctx context.Context, done int) []metrics.Victim {
	if w == nil || w.attack.is.Infer == nil {
		return nil
	}
	attackCtx, cancel := context.WithCancelCause(context.WithoutCancel(ctx))
	defer cancel(nil)
	defer context.AfterFunc(ctx, func() { time.AfterFunc(lastWord, func() { cancel(errors.New("it was interrupted")) }) })()
	rounds := min(done, w.record.Rounds())
	if w.forger != nil && done < w.public.Rounds {
		w.plan.warn(fmt.Sprintf("%s planned its signal for %d rounds and got %d, so its score may understate what leaks", w.attack.name, w.public.Rounds, done))
	}
	victims, err := w.score(attackCtx, rounds, cmp.Or(w.plan.options.Lanes, runtime.GOMAXPROCS(0)))
	if err != nil {
		w.publish(nil)
		w.plan.warn(fmt.Sprintf("the attack %s has no score, because %v", w.attack.name, err))
	}
	return victims
}

// score runs the attack on the first rounds, and publishes how it did.
func (w *watch) score(ctx context.Context, rounds, workers int) ([]metrics.Victim, error) {
	ctx, cancel := context.WithTimeoutCause(ctx, w.patience, fmt.Errorf("it took more than %v", w.patience))
	defer cancel()
	views := w.record.Views(rounds)
	for _, v := range views {
		known := w.known[v.Victim]
		v.Params, v.Settings, v.Given, v.Mask = w.attack.Values, known.Settings, known.Given, known.Mask
	}
	guesses, err := wiretap.Infer(ctx, w.attack.is, views, workers)
	if err != nil {
		return nil, err
	}
	victims := make([]metrics.Victim, len(guesses))
	for k, guess := range guesses {
		victims[k] = metrics.Victim{Agent: w.victims[k], Guess: guess, Truth: w.truthOf(w.victims[k], rounds, guess)}
	}
	score := metrics.Judge(victims, rounds)
	score.Name, score.Adversary, score.Given = w.attack.name, w.name, w.given()
	if w.forger != nil && w.access&adversary.Blind != 0 && slices.ContainsFunc(guesses, func(g adversary.Guess) bool { return g.Secrets["weights"] != nil }) {
		score.Rank = new(reach(w.plan.setting.Network, w.members[0]))
	}
	w.publish(&score)
	return victims, nil
}

func (w *watch) publish(score *metrics.Score) {
	if monitor := w.plan.options.Monitor; monitor != nil {
		monitor.Update(func(s *metrics.Snapshot) { s.Attack = score })
	}
	w.plan.mu.Lock()
	defer w.plan.mu.Unlock()
	w.plan.summary.Attack = score
}
