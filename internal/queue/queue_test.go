package queue

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/sotto/sotto/internal/queue/queuetest"
	"github.com/sotto/sotto/internal/sweep/sweeptest"
)

const (
	short   = "{protocol: dgd, n: 4, rounds: 150, seeds: 20, vary: {step: ['constant:a=0.01', 'constant:a=99']}}"
	endless = "{n: 4, rounds: 1e9}"
)

func TestTwoSweepsShareAServerAndLeaveNothing(t *testing.T) {
	r := newRig(t)
	// The rows and the last trace are each past the size of a message, and the graph earns a warning that names its file.
	rows := r.rows(1200)
	graph := r.file("links.txt", "0 1\n1 2\n2 0\n# caf\xe9\n")
	weights := r.file("weights.csv", ".5,.25,.25\n.25,.5,.25\n.25,.25,.5\n")
	files := fmt.Sprintf("{protocol: dgd, data: %q, weights: %q, every: 1, vary: {graph: [%q], rounds: [5, 10000]}}", rows, weights, graph)
	sweeps := []*remote{r.dispatch(short, t.TempDir()), r.dispatch(short, t.TempDir()), r.dispatch(files, t.TempDir())}
	r.await("no workers", 3)
	r.work(Worker{Jobs: 2})
	r.work(Worker{Jobs: 1})
	for _, s := range sweeps {
		s.matchesLocal()
	}
	wantWords(t, sweeptest.Rows(t, sweeps[2].dir, "runs.csv")[0]["warnings"], graph)
	r.wantClean()
}

func TestASweepLargerThanItsWindow(t *testing.T) {
	r := newRig(t)
	r.window = 7
	s := r.dispatch(short, t.TempDir())
	r.await("no workers", 1)
	if queued := must(r.connect(patient).js.Stream(t.Context(), jobStream)).CachedInfo().State.Msgs; queued != 7 {
		t.Errorf("%d jobs are on offer, want 7", queued)
	}
	r.work(Worker{Jobs: 4})
	s.matchesLocal()
}

func TestAKilledWorkersRunIsTakenAgain(t *testing.T) {
	r := newRig(t)
	r.timing.Lease = time.Second
	s := r.dispatch("{protocol: dgd, n: 4, rounds: 20}", t.TempDir())
	r.await("no workers", 1)
	kill := r.process()
	r.await("started", 1)
	kill()
	r.work(Worker{Jobs: 1})
	s.matchesLocal()
}

func TestTheNextWorkerRemovesAKilledOnesFolderAndNoOther(t *testing.T) {
	r := newRig(t)
	folders := func() []string { return must(filepath.Glob(filepath.Join(r.temp, scratchPrefix+"*", scratchFiles))) }
	unknown := filepath.Join(r.temp, scratchPrefix+"starting")
	if err := os.Mkdir(unknown, 0o700); err != nil {
		t.Fatal(err)
	}
	r.process()
	sweeptest.Await(t, func() bool { return len(folders()) == 1 })
	live, kill := folders()[0], r.process()
	sweeptest.Await(t, func() bool { return len(folders()) == 2 })
	kill()
	own, remove, err := newScratch(r.temp)
	if got := folders(); err != nil || len(got) != 2 || !slices.Contains(got, live) || !slices.Contains(got, own) {
		t.Fatalf("the folders are %v, want %s and %s (%v)", got, live, own, err)
	}
	remove()
	if left := must(filepath.Glob(filepath.Join(r.temp, "*"))); !slices.Equal(left, []string{filepath.Dir(live), unknown}) {
		t.Errorf("%v are left", left)
	}
}

// useAttempts takes the one job on the queue so many times, as workers that die would.
func (r *rig) useAttempts(count int) {
	jobs := must(r.connect(patient).js.Consumer(r.Context(), jobStream, consumerName))
	for range count {
		if err := must(jobs.Next()).Nak(); err != nil {
			r.Fatal(err)
		}
	}
}

func TestARunIsNotTakenFromAWorkerThatIsAlive(t *testing.T) {
	r := newRig(t)
	r.timing.Lease = time.Second
	s := r.dispatch("{protocol: dgd, n: 4, rounds: 20}", t.TempDir())
	r.await("no workers", 1)
	// This holder's renewals never arrive, as while a cluster has no leader.
	holder := r.worker(t.Context(), Worker{})
	held := must(holder.take(t.Context()))
	holder.showAlive(t.Context(), held.holder)
	if err := holder.conn.Flush(); err != nil {
		t.Fatal(err)
	}
	r.work(Worker{})
	jobs := must(holder.js.Consumer(t.Context(), jobStream, consumerName))
	sweeptest.Await(t, func() bool { return must(jobs.Info(t.Context())).Delivered.Consumer > attempts })
	holder.handle(t.Context(), held, func() {})
	if s.matchesLocal(); r.heard("started") != 1 {
		t.Errorf("the run was started %d times", r.heard("started"))
	}
}

func TestAJobThatTheConsumerForgetsIsOfferedAgain(t *testing.T) {
	r := newRig(t)
	r.timing.Quiet = time.Second // for the holder to answer
	holder := r.worker(t.Context(), Worker{})
	// This is no work queue, so a job stays on it when it is acknowledged.
	must(holder.js.CreateStream(t.Context(), jetstream.StreamConfig{Name: jobStream, Subjects: []string{jobPrefix + ">"}}))
	s := r.dispatch("{protocol: dgd, n: 4, rounds: 20, seeds: 2}", t.TempDir())
	held, lost := must(holder.take(t.Context())), must(holder.take(t.Context()))
	holder.showAlive(t.Context(), held.holder)
	if err := errors.Join(held.msg.Ack(), lost.msg.Ack()); err != nil {
		t.Fatal(err)
	}
	r.work(Worker{Jobs: 1})
	r.await(lost.String()+": stop", 1)
	holder.handle(t.Context(), held, func() {})
	if s.matchesLocal(); r.heard(held.String()+": started") != 1 {
		t.Error("the run that a worker held was offered again")
	}
}

func TestARunThatKeepsKillingWorkersIsGivenUp(t *testing.T) {
	r := newRig(t)
	r.timing.Lease = time.Second
	s := r.dispatch(endless, t.TempDir())
	r.await("no workers", 1)
	for k := range attempts {
		kill := r.process()
		r.await("started", k+1)
		kill()
	}
	r.work(Worker{})
	wantWords(t, strings.Join(s.wait().Warnings, "\n"), "given up after 3 workers")
	r.wantClean()
}

func TestTheLastAttemptRunsAlone(t *testing.T) {
	r := newRig(t)
	r.timing.Lease = time.Second
	suspect := r.dispatch(endless, t.TempDir())
	r.await("no workers", 1)
	r.useAttempts(attempts - 1)
	r.work(Worker{Jobs: 4})
	r.await("started", 1)
	other := r.dispatch("{n: 4, rounds: 1}", t.TempDir())
	if time.Sleep(time.Second); other.Done() > 0 {
		t.Error("another run shared the worker")
	}
	suspect.cancel()
	wantWords(t, fmt.Sprint(<-suspect.ended), "canceled")
	other.wait()
}

func TestALongRunKeepsItsLeaseUntilItsSweepIsInterrupted(t *testing.T) {
	r := newRig(t)
	r.timing.Lease = 2 * time.Second
	s := r.dispatch(endless, t.TempDir())
	renewals := must(r.connect(patient).conn.SubscribeSync("$JS.ACK.>"))
	held, release := context.WithCancel(t.Context())
	r.work(Worker{Jobs: 2, Log: func(line string) { r.say(line); <-held.Done() }})
	for range 5 { // more than a lease
		wantWords(t, string(must(renewals.NextMsg(time.Minute)).Data), "+WPI")
	}
	s.cancel()
	release()
	if err := <-s.ended; !errors.Is(err, context.Canceled) || r.heard("started") != 1 {
		t.Errorf("the sweep ended with %v, and its run was started %d times", err, r.heard("started"))
	}
	r.await("left the server", 1)
	r.wantClean()
}

func TestStoppingAWorkerIsNotAnAttempt(t *testing.T) {
	r := newRig(t)
	s := r.dispatch(endless, t.TempDir())
	for k := range attempts + 2 {
		stop := r.work(Worker{Jobs: 1})
		r.await("started", k+1)
		stop()
	}
	if s.cancel(); !errors.Is(<-s.ended, context.Canceled) || s.Done() > 0 {
		t.Error("the run was given up")
	}
}

func TestTheServerRestarts(t *testing.T) {
	for _, name := range []string{"with its store", "empty"} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t)
			s := r.dispatch(short, t.TempDir())
			down, isDown := context.WithCancel(t.Context())
			r.work(Worker{Jobs: 2, Log: holdRun(down)})
			sweeptest.Await(t, func() bool { return s.Done() > 2 })
			options := server.Options{JetStream: true, Port: r.server.Addr().(*net.TCPAddr).Port}
			r.server.Shutdown()
			r.server.WaitForShutdown()
			r.await("lost the NATS server", 2)
			isDown()
			if name != "empty" {
				options.StoreDir = r.store
			}
			queuetest.Start(t, options)
			s.matchesLocal()
			r.wantClean()
		})
	}
}

func TestSweepsAndWorkersWaitForJetStream(t *testing.T) {
	r := newRig(t)
	r.timing.Quiet = 60 * time.Millisecond
	s := r.dispatch(short, t.TempDir())
	down, isDown := context.WithCancel(t.Context())
	r.work(Worker{Jobs: 2, Log: holdRun(down)})
	sweeptest.Await(t, func() bool { return s.Done() > 2 })
	options := server.Options{Port: r.server.Addr().(*net.TCPAddr).Port}
	r.server.Shutdown()
	r.server.WaitForShutdown()
	plain := queuetest.Start(t, options)
	isDown()
	r.await("does not answer", 2)
	time.Sleep(20 * r.timing.Quiet) // far longer than a refusal is borne
	plain.Shutdown()
	plain.WaitForShutdown()
	options.JetStream, options.StoreDir = true, r.store
	queuetest.Start(t, options)
	s.matchesLocal()
	r.await("is back", 2)
}

func TestAKilledSweepTakesUpWhatWorkersDidMeanwhile(t *testing.T) {
	r, dir := newRig(t), t.TempDir()
	kill := r.process(short, dir)
	r.await("no workers", 1)
	killed, isKilled := context.WithCancel(t.Context())
	stop := r.work(Worker{Jobs: 1, Log: holdRun(killed)})
	sweeptest.Await(t, func() bool { return len(must(filepath.Glob(filepath.Join(dir, "runs", "*.json")))) > 0 })
	kill()
	isKilled()
	r.awaitJobs(0)
	stop()
	r.dispatch(short, dir).matchesLocal() // with no worker left
	r.wantClean()
}

func TestAResultThatArrivesTwiceCountsOnce(t *testing.T) {
	r := newRig(t)
	r.timing = Timing{Lease: time.Minute, Quiet: time.Minute} // so that no other copy is made
	s := r.dispatch(short, t.TempDir())
	r.awaitJobs(40)
	c := r.connect(patient)
	jobs := must(c.js.Stream(t.Context(), jobStream))
	first := must(jobs.GetMsg(t.Context(), 1))
	must(c.js.Publish(t.Context(), first.Subject, first.Data))
	last := must(jobs.GetMsg(t.Context(), 40)) // moved behind the copy, so that the sweep waits for both
	if err := jobs.DeleteMsg(t.Context(), 40); err != nil {
		t.Fatal(err)
	}
	must(c.js.Publish(t.Context(), last.Subject, last.Data))
	must(c.js.Publish(t.Context(), noticeSubject(s.ID()), []byte(`{"run": 40, "pieces": 1}`)))
	r.work(Worker{Jobs: 1})
	if s.matchesLocal(); r.heard("run 0: stop") != 2 || s.Done() != 40 {
		t.Errorf("run 0 was done %d times, and %d runs are counted", r.heard("run 0: stop"), s.Done())
	}
}

func TestTheCacheIsBounded(t *testing.T) {
	c := newCache(t.TempDir(), 100)
	var first *entry
	for k := range 2 * keptGrids {
		e := c.reserve(bundle{Grid: fmt.Sprint(k), Bytes: 1})
		if c.release(e); k == 0 {
			if first = e; os.Mkdir(e.dir, 0o700) != nil {
				t.Fatal("cannot make the entry's folder")
			}
		}
	}
	if _, err := os.Stat(first.dir); len(c.entries) != keptGrids || err == nil {
		t.Errorf("%d grids are kept, and looking for the oldest one's folder gave %v", len(c.entries), err)
	}
	large := c.reserve(bundle{Grid: "large", Bytes: 100})
	if c.reserve(bundle{Grid: "large", Bytes: 100}) != large || c.reserve(bundle{Grid: "other", Bytes: 1}) != nil || len(c.entries) != 1 {
		t.Error("a grid in use is not shared, or was dropped, or the limit was passed")
	}
	c.release(large)
	if c.release(large); c.reserve(bundle{Grid: "other", Bytes: 1}) == nil {
		t.Error("an idle grid did not make room")
	}
}
