package queue

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"os"
	"runtime"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"golang.org/x/sync/semaphore"

	"github.com/sotto/sotto/adversary"
	"github.com/sotto/sotto/internal/memory"
	"github.com/sotto/sotto/protocols"
)

// Worker says how to work. The zero value is a good choice.
type Worker struct {
	Jobs  int   // runs at once; by default one per core
	Cache int64 // the most bytes of input files to keep on disk; by default 4 GiB
	// Log, unless nil, gets a line when a run starts and when it ends, from any goroutine.
	Log func(string)
	// Protocols and Attacks are the plug-ins that a sweep may ask for.
	Protocols []protocols.Protocol
	Attacks   []adversary.Attack
}

type worker struct {
	*Client
	Worker
	id, label string  // the label is for people
	memory    float64 // the most bytes that a run can have
	cache     *cache
	link      *semaphore.Weighted // bounds the pieces under way

	jobs   puller
	lease  time.Duration // 0 until the consumer is looked up, and after an error
	cutOff time.Time     // when that error came
}

// Work does the runs of any sweep until the context ends, and then puts those in
// progress back on the queue.
func (c *Client) Work(ctx context.Context, options Worker) error {
	dir, remove, err := newScratch(os.TempDir())
	if err != nil {
		return err
	}
	defer remove()
	return c.newWorker(ctx, options, dir).work(ctx)
}

func (c *Client) newWorker(ctx context.Context, options Worker, dir string) *worker {
	options.Jobs = cmp.Or(options.Jobs, runtime.GOMAXPROCS(0))
	if options.Log == nil {
		options.Log = func(string) {}
	}
	host, _ := os.Hostname() // the label does without
	return &worker{
		Client: c, Worker: options, id: rand.Text(), label: fmt.Sprintf("%s[%d]", host, os.Getpid()), memory: memory.Room(ctx),
		cache: newCache(dir, cmp.Or(options.Cache, 4<<30)), link: semaphore.NewWeighted(inFlight), jobs: puller{Client: c, stream: jobStream, batch: 1},
	}
}

func (w *worker) work(ctx context.Context) error {
	roll, err := w.conn.Subscribe(rollSubject, w.answerRoll)
	if err != nil {
		return err
	}
	defer roll.Unsubscribe() //nolint:errcheck // It ends with the connection anyway.
	defer w.jobs.close()
	var running sync.WaitGroup
	defer running.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	slots, rest := semaphore.NewWeighted(int64(w.Jobs)), time.Duration(0)
	for {
		if err := slots.Acquire(ctx, 1); err != nil {
			return err
		}
		t, err := w.take(ctx)
		if err != nil {
			return err
		}
		refuses := w.refusal(t.job) != nil
		if t.attempt == attempts && !refuses {
			// The last attempt runs alone, so that no run is given up because another one killed the worker.
			w.handle(ctx, t, running.Wait)
			slots.Release(1)
		} else {
			running.Go(func() { w.handle(ctx, t, func() {}); slots.Release(1) })
		}
		if !refuses {
			rest = 0
		} else if t.Returned { // it waits for another worker, so leave the queue to those for longer each time
			rest = min(2*rest+w.timing.Quiet/300, w.timing.Quiet/3)
			_ = pause(ctx, rest) // the next slot reports the context's end
		}
	}
}

func (w *worker) answerRoll(call *nats.Msg) {
	var j job
	_ = json.Unmarshal(call.Data, &j) // one of another format is refused for that
	m := member{ID: w.id, Name: w.label, Jobs: w.Jobs, Memory: w.memory}
	if err := w.refusal(j); err != nil {
		m.Refusal = err.Error()
	}
	answer, _ := json.Marshal(m) // it is text and finite numbers
	_ = call.Respond(answer)     // the sweep asks again
}

// take waits for a job.
func (w *worker) take(ctx context.Context) (task, error) {
	for {
		var msg *nats.Msg
		err := w.retry(ctx, func(ctx context.Context) (err error) {
			if msg, err = w.next(ctx); err != nil {
				w.lease, w.cutOff = 0, time.Now() // the server may have lost the consumer
			}
			return err
		})
		if err != nil {
			return task{}, err
		}
		if msg == nil {
			continue
		}
		switch t, ok := readTask(msg, w.lease); {
		case !ok:
			_ = msg.Ack() // it is no sweep's, so there is nobody to tell
		case !t.redelivered || !w.isHeld(ctx, t):
			return t, nil
		}
	}
}

// isHeld reports whether a worker is still at a task whose lease has run out, as
// happens while the server is away. It will renew the lease.
func (w *worker) isHeld(ctx context.Context, t task) bool {
	_ = pause(ctx, w.timing.Quiet*2/3-time.Since(w.cutOff)) // it may reconnect later than this one
	return w.isAlive(ctx, t.holder)
}

func (w *worker) next(ctx context.Context) (*nats.Msg, error) {
	if w.lease == 0 {
		stream, err := w.stream(ctx, jobSpec())
		if err != nil {
			return nil, err
		}
		consumer, err := w.consumer(ctx, stream, w.timing.Lease)
		if err != nil {
			return nil, err
		}
		w.lease = consumer.CachedInfo().Config.AckWait
	}
	return w.jobs.next(ctx)
}
