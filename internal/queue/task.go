package queue

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/sotto/sotto/internal/memory"
	"github.com/sotto/sotto/internal/sweep"
)

// task is a job that this worker has taken.
type task struct {
	job
	msg         *nats.Msg
	malformed   bool
	sweep       string
	run         int
	attempt     int // from 1
	redelivered bool
	holder      string // the subject on which the worker that holds it shows that it is alive
	lease       time.Duration
}

var taskSubject = regexp.MustCompile(`^` + regexp.QuoteMeta(jobPrefix) + `([\w-]{1,64})\.(\d{1,9})$`)

func readTask(msg *nats.Msg, lease time.Duration) (t task, ok bool) {
	meta, err := msg.Metadata()
	names := taskSubject.FindStringSubmatch(msg.Subject)
	if err != nil || names == nil {
		return t, false
	}
	t = task{msg: msg, sweep: names[1], redelivered: meta.NumDelivered > 1, lease: lease}
	t.run, _ = strconv.Atoi(names[2]) // it is digits
	t.malformed = json.Unmarshal(msg.Data, &t.job) != nil || !fileName.MatchString(t.Grid) || t.Bytes < 0
	t.attempt, t.holder = t.Deaths+int(meta.NumDelivered), holderSubject(t.sweep, meta.Sequence.Stream)
	return t, true
}

func (t task) String() string { return fmt.Sprintf("sweep %.8s, run %d", t.sweep, t.run) }

// handle does a task, once wait returns, and then acknowledges or requeues it.
// If an acknowledgement is lost, the run is merely done twice.
func (w *worker) handle(ctx context.Context, t task, wait func()) {
	held, release := w.hold(ctx, t)
	wait()
	n, err := w.answer(held, t)
	if err == nil {
		err = w.send(held, t, n)
	}
	gone := errors.Is(err, errGone) || errors.Is(context.Cause(held), errGone)
	release()
	switch {
	case err == nil && n.HandBack != nil:
		w.warnOnce(t.sweep, fmt.Sprintf("this worker hands back runs of sweep %.8s: %s", t.sweep, n.HandBack.Reason))
		_ = t.msg.Ack()
	case err == nil:
		w.Log(fmt.Sprint(t, ": stop: ", cmp.Or(n.Record.Error, string(n.Record.Stop))))
		_ = t.msg.Ack()
	case gone:
		w.Log(fmt.Sprint(t, ": ", errGone))
		_ = t.msg.Ack()
	case ctx.Err() != nil:
		w.requeue(ctx, t)
	default:
		w.warn(fmt.Sprint(t, ": ", err)) // it is taken again when its lease ends
	}
}

// hold keeps the lease on a task. Its context also ends if the sweep leaves the server.
func (w *worker) hold(ctx context.Context, t task) (held context.Context, release func()) {
	held, cancel := context.WithCancelCause(ctx)
	every := func(period time.Duration, do func()) func() {
		return func() {
			for pause(held, period) == nil {
				do()
			}
		}
	}
	showAlive := sync.OnceFunc(func() { w.showAlive(held, t.holder) }) // a short run needs no subscription
	var heartbeats sync.WaitGroup
	heartbeats.Go(every(t.lease/4, func() {
		showAlive()
		_ = t.msg.InProgress() // the next beat makes up for a lost one
	}))
	heartbeats.Go(every(t.lease/2, func() {
		if w.isGone(held, noticeSubject(t.sweep)) {
			cancel(errGone)
		}
	}))
	return held, func() { cancel(nil); heartbeats.Wait() }
}

// requeue puts a job on the queue afresh: a negative acknowledgement would count as one of its attempts.
func (w *worker) requeue(ctx context.Context, t task) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), w.timing.Quiet)
	defer cancel()
	if w.publish(ctx, t.msg.Subject, t.msg.Data) == nil {
		_ = t.msg.AckSync(nats.Context(ctx))
	}
}

// answer returns the notice for a task: an outcome, which a bad job has too, or a hand-back.
func (w *worker) answer(ctx context.Context, t task) (notice, error) {
	if t.attempt > attempts {
		err := fmt.Errorf("given up after %d workers died or fell silent with this run: it may need more memory than they have", attempts)
		return noticeOf(sweep.Failure(t.run, err)), nil
	}
	o, err := w.execute(ctx, t)
	if reason, isUnfit := errors.AsType[unfit](err); isUnfit {
		back := handBack{w.label, reason.Error(), history{Returned: true, Memory: t.Memory, Deaths: t.attempt - 1}}
		if short, isShort := errors.AsType[*memory.Shortage](err); isShort {
			back.Memory = max(w.memory, min(short.Bytes, math.MaxInt64))
		}
		return notice{HandBack: &back}, nil
	}
	if isPermanent(err) && !errors.Is(err, errGone) {
		return noticeOf(sweep.Failure(t.run, fmt.Errorf("a worker refused the run: %w", err))), nil
	}
	return noticeOf(o), err
}

func (w *worker) execute(ctx context.Context, t task) (o sweep.Outcome, err error) {
	if err := w.refusal(t.job); err != nil {
		return o, unfit{err}
	}
	if t.malformed {
		return o, errMalformed
	}
	w.Log(fmt.Sprint(t, ": started"))
	e, err := w.cache.acquire(ctx, t.bundle)
	if err != nil {
		return o, err
	}
	defer w.cache.release(e)
	if err := w.load(ctx, t, e); err != nil {
		return o, err
	}
	options, _ := w.options(t.job) // the refusal has checked them
	for {
		if o, err = e.execute(ctx, t.run, options); !errors.Is(o.Cause, memory.ErrShort) {
			return o, err
		}
		if !w.cache.dropIdle() {
			w.Log(fmt.Sprint(t, ": handed back: ", o.Error))
			return o, unfit{o.Cause}
		}
	}
}

// load downloads a task's bundle, unless that has been done. If the worker is at
// fault, it refuses the sweep's runs for a while.
func (w *worker) load(ctx context.Context, t task, e *entry) error {
	e.mu.Lock()
	defer e.mu.Unlock()
	for e.grid == nil {
		if err := w.cache.refusal(t.bundle); err != nil {
			return unfit{err}
		}
		err := e.unpack(&download{worker: w, ctx: ctx, task: t}, w.cache.create)
		if _, isUnfit := errors.AsType[unfit](err); !isUnfit {
			return err
		}
		if !w.cache.dropIdle() {
			w.cache.refuse(t.bundle, err, 5*w.timing.Lease)
		}
	}
	return nil
}
