package referee

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"time"

	"github.com/sotto/sotto/adversary"
	"github.com/sotto/sotto/internal/opaque"
	"github.com/sotto/sotto/internal/wiretap"
	"github.com/sotto/sotto/metrics"
)

// scoreProvisionally attacks the record so far, for at most a tenth of one core's time.
func (w *Watch) scoreProvisionally(ctx context.Context) {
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

// Conclude attacks the rounds that were done. An attack that fails costs only a warning.
func (w *Watch) Conclude(ctx context.Context, done int) []metrics.Victim {
	if w == nil || w.attack.Is.Infer == nil {
		return nil
	}
	attackCtx, cancel := context.WithCancelCause(context.WithoutCancel(ctx))
	defer cancel(nil)
	defer context.AfterFunc(ctx, func() { time.AfterFunc(lastWord, func() { cancel(errors.New("it was interrupted")) }) })()
	rounds := min(done, w.record.Rounds())
	if w.forger != nil && done < w.public.Rounds {
		w.warn(fmt.Sprintf("%s planned its signal for %d rounds and got %d, so its score may understate what leaks", w.attack.Name, w.public.Rounds, done))
	}
	victims, err := w.score(attackCtx, rounds, cmp.Or(w.options.Lanes, runtime.GOMAXPROCS(0)))
	if err != nil {
		w.publish(nil)
		w.warn(fmt.Sprintf("the attack %s has no score, because %v", w.attack.Name, err))
	}
	return victims
}

// score runs the attack on the first rounds, and publishes how it did.
func (w *Watch) score(ctx context.Context, rounds, workers int) ([]metrics.Victim, error) {
	ctx, cancel := context.WithTimeoutCause(ctx, w.options.Patience, fmt.Errorf("it took more than %v", w.options.Patience))
	defer cancel()
	views, study := w.record.Views(rounds), w.copied.Study(rounds, workers)
	for _, v := range views {
		known := w.known[v.Victim]
		v.Params, v.Settings, v.Given, v.Mask, v.Rows = w.attack.Values, known.Settings, known.Given, known.Mask, known.Rows
		v.Replica = opaque.Wrap(study)
	}
	guesses, err := wiretap.Infer(ctx, w.attack.Is, views, workers)
	if err != nil {
		return nil, err
	}
	victims := make([]metrics.Victim, len(guesses))
	for k, guess := range guesses {
		guess.Unmet = cmp.Or(guess.Unmet, w.unmet(rounds))
		victims[k] = metrics.Victim{Agent: w.Victims[k], Guess: guess, Truth: w.truthOf(w.Victims[k], rounds, guess)}
		if w.attack.Name == replicaName && study != nil {
			whole, _ := study.Guess(ctx, w.Victims[k]) // Infer has had any error
			w.truths[w.Victims[k]].scoreEarlier(&victims[k], whole.Earlier)
		}
	}
	score := w.baseline().Judge(victims, rounds)
	score.Name, score.Adversary, score.Given = w.attack.Name, w.run.Adversary.Name, w.given()
	score.StartingPoints = w.startsAreSecrets()
	if w.forger != nil && w.access&adversary.Blind != 0 && slices.ContainsFunc(guesses, func(g adversary.Guess) bool { return g.Secrets["weights"] != nil }) {
		score.Rank = new(reach(w.run.Setting.Network, w.Members[0]))
	}
	w.publish(&score)
	return victims, nil
}

// unmet names an assumption that every attack makes and this run breaks, if there is one.
func (w *Watch) unmet(rounds int) string {
	switch {
	case w.run.Faults.Bits > 0:
		return "the payloads were rounded, which it does not undo"
	case w.forger != nil && w.ended && rounds < w.public.Rounds:
		return "the run ended before its signal did"
	}
	return ""
}

func (w *Watch) publish(score *metrics.Score) {
	if monitor := w.options.Monitor; monitor != nil {
		monitor.Update(func(s *metrics.Snapshot) { s.Attack = score })
	}
	w.latest.Store(score)
}

// Score returns the attack's latest score, or nil. Any goroutine may call it.
func (w *Watch) Score() *metrics.Score {
	if w == nil {
		return nil
	}
	return w.latest.Load()
}
