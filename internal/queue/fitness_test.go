package queue

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/sotto/sotto/adversary"
	"github.com/sotto/sotto/internal/memory"
	"github.com/sotto/sotto/internal/sweep"
	"github.com/sotto/sotto/internal/sweep/sweeptest"
	"github.com/sotto/sotto/protocols"
	"github.com/sotto/sotto/sim"
)

func TestAWorkerRunsWithExactlyTheSweepsPlugIns(t *testing.T) {
	w := Worker{
		Protocols: []protocols.Protocol{{Name: "p"}, {Name: "q"}},
		Attacks:   []adversary.Attack{{Name: "a"}, {Name: "b"}, {Name: "c"}},
	}
	for _, asked := range []plugIns{{}, {Protocols: []string{"q"}, Attacks: []string{"c", "a"}}} {
		got := plugInsOf(must(w.options(job{plugIns: asked})))
		if !slices.Equal(got.Protocols, asked.Protocols) || !slices.Equal(got.Attacks, asked.Attacks) {
			t.Errorf("asked for %v, it runs with %v", asked, got)
		}
	}
	for words, asked := range map[string]plugIns{
		`lacks the plug-in protocol "a"`: {Protocols: []string{"p", "a"}},
		`lacks the plug-in attack "p"`:   {Attacks: []string{"p"}},
	} {
		_, err := w.options(job{plugIns: asked})
		if err == nil {
			t.Fatalf("it accepts %v", asked)
		}
		wantWords(t, err.Error(), words)
	}
}

// unfitWorkers has a way to start each kind of unfit worker, by the words of its reason.
var unfitWorkers = map[string]func(*rig){
	"larger -cache": func(r *rig) { r.work(Worker{Cache: 1}) },
	"MiB of memory": func(r *rig) {
		small := memory.Within(r.Context(), 100)
		r.start(small, r.worker(small, Worker{}))
	},
	"it is sotto v0.0.1": func(r *rig) {
		w := r.worker(r.Context(), Worker{})
		w.build = "v0.0.1"
		r.start(r.Context(), w)
	},
	"its disk cannot take the input files (no space left on device": func(r *rig) {
		if _, err := os.Stat("/dev/full"); err != nil {
			r.Skip("this system has no device that is always full")
		}
		w := r.worker(r.Context(), Worker{})
		w.cache.create = func(string) (*os.File, error) { return os.OpenFile("/dev/full", os.O_WRONLY, 0) }
		r.start(r.Context(), w)
	},
}

func (r *rig) gridWithRows(seeds int) string {
	return fmt.Sprintf("{protocol: dgd, n: 4, rounds: 5, seeds: %d, data: %q}", seeds, r.rows(1))
}

// offers counts the jobs that have ever been on the queue.
func (r *rig) offers() uint64 {
	return must(r.connect(patient).findStream(r.Context(), jobStream)).CachedInfo().State.LastSeq
}

func TestUnfitWorkersHandRunsBackWithoutSpinning(t *testing.T) {
	r := newRig(t)
	const runs = 20
	s := r.dispatch(r.gridWithRows(runs), t.TempDir())
	busy, isFree := context.WithCancel(t.Context())
	r.await("no workers", 1)
	roll := must(r.connect(patient).conn.SubscribeSync(rollSubject))
	r.work(Worker{Jobs: 1, Log: func(string) { r.say("busy"); <-busy.Done() }})
	r.await("busy", 1)
	for range 3 { // so that the sweep knows of it
		must(roll.NextMsgWithContext(t.Context()))
	}
	for _, start := range unfitWorkers {
		start(r)
	}
	r.await("this worker hands back", len(unfitWorkers))
	start := time.Now()
	time.Sleep(4 * eager)
	// After a hand-back of each run, a worker needs 7 more to reach its longest rest.
	if offers, most := r.offers(), 3*runs+len(unfitWorkers)*(7+int(time.Since(start)/(patient/3))+1); int(offers) > most || s.Done() > 0 {
		t.Errorf("there were %d offers, want at most %d; and %d runs have ended", offers, most, s.Done())
	}
	isFree()
	s.matchesLocal()
}

func TestARunFailsWithTheReasonWhenNoWorkerCanTakeIt(t *testing.T) {
	for words, start := range unfitWorkers {
		t.Run(words, func(t *testing.T) {
			r := newRig(t)
			r.window = 4
			start(r)
			s := r.dispatch(r.gridWithRows(10), t.TempDir())
			if results := s.wait(); results.Failed != 10 {
				t.Errorf("%d of 10 runs failed", results.Failed)
			}
			for _, row := range sweeptest.Rows(t, s.dir, "runs.csv") {
				wantWords(t, row["error"], "no worker can take the run")
				wantWords(t, row["error"], words)
			}
			r.wantClean()
		})
	}
}

func TestASmallWorkerDoesTheRunsThatFit(t *testing.T) {
	r := newRig(t)
	small := memory.Within(t.Context(), memory.MiB)
	r.start(small, r.worker(small, Worker{}))
	results := r.dispatch("{protocol: dgd, rounds: 1, seeds: 3, vary: {n: [5000, 4]}}", t.TempDir()).wait()
	if results.Cells[0].Failed != 3 || results.Cells[1].Finished != 3 {
		t.Errorf("the large runs gave %+v, and the small ones %+v", results.Cells[0].Tally, results.Cells[1].Tally)
	}
}

func TestHandingBackNeitherUsesNorRestoresAnAttempt(t *testing.T) {
	r := newRig(t)
	r.work(Worker{})
	for deaths := range attempts + 1 {
		n := r.offerAlone(fmt.Sprint("died", deaths), newSource(nil, nil, maxPiece), 0, func(j *job) { j.Deaths, j.Attacks = deaths, []string{"mine"} })
		if deaths == attempts {
			wantWords(t, n.Record.Error, "given up")
		} else if n.HandBack == nil || n.HandBack.Deaths != deaths {
			t.Errorf("after %d deaths, the notice is %s", deaths, must(n.encode()))
		}
	}
}

func TestTheLastReleasesWorkersAndLeftovers(t *testing.T) {
	r := newRig(t)
	c, ctx := r.connect(patient), t.Context()
	s := must(sweep.Open(ctx, must(sweep.Parse([]byte(short))), t.TempDir(), 0))
	defer s.Close()
	jobs := must(c.js.CreateStream(ctx, jetstream.StreamConfig{Name: "SOTTO_JOBS", Subjects: []string{"sotto.jobs.>"}}))
	must(c.js.CreateStream(ctx, jetstream.StreamConfig{Name: "SOTTO_RESULTS_" + s.ID()}))
	must(c.js.CreateObjectStore(ctx, jetstream.ObjectStoreConfig{Bucket: "sotto-" + s.ID()}))
	must(c.js.Publish(ctx, "sotto.jobs."+s.ID()+".0", nil))
	must(c.js.Publish(ctx, "sotto.jobs.other.0", nil))
	must(c.conn.QueueSubscribe("sotto.workers", "workers", func(m *nats.Msg) { _ = m.Respond(nil) }))
	if err := r.connect(eager).Dispatch(ctx, s); err != nil {
		t.Fatal(err)
	}
	wantWords(t, strings.Join(must(s.Tabulate(ctx)).Warnings, "\n"), "an earlier release: its build has format 1")
	if left := must(jobs.Info(ctx)).State.Msgs; left != 1 || c.js.DeleteStream(ctx, "SOTTO_JOBS") != nil {
		t.Errorf("%d jobs of format 1 are left, want the other sweep's", left)
	}
	r.wantClean()
}

// offerAlone puts one job on the queue, as a sweep would, and returns the notice that comes for it.
func (r *rig) offerAlone(id string, s source, run int, change func(*job)) notice {
	c := r.connect(patient)
	d := &dispatcher{Client: c, id: id, source: s, job: job{Format: sim.Format, bundle: s.bundle}}
	if _, _, err := d.openStreams(r.Context()); err != nil {
		r.Fatal(err)
	}
	if change != nil {
		change(&d.job)
	}
	if err := d.offer(r.Context(), run); err != nil {
		r.Fatal(err)
	}
	_, content, _ := readLabel(must(must(c.js.Consumer(r.Context(), noticeStream(id), consumerName)).Next()).Data())
	return decodeNotice(run, content)
}

func TestAWorkerDropsARunWhoseFilesTheServerHasLost(t *testing.T) {
	r := newRig(t)
	r.timing.Quiet = time.Minute // so that the sweep does not mend it
	s := r.dispatch(r.gridWithRows(1), t.TempDir())
	r.awaitJobs(1)
	if err := must(r.connect(patient).findStream(t.Context(), bundleStream(s.ID()))).Purge(t.Context()); err != nil {
		t.Fatal(err)
	}
	r.work(Worker{})
	r.await("left the server", 1)
	r.awaitJobs(0)
	if s.cancel(); !errors.Is(<-s.ended, context.Canceled) || s.Done() > 0 {
		t.Error("the run was failed")
	}
}

func TestAWorkerRefusesBadJobs(t *testing.T) {
	r := newRig(t)
	rows, private := "1,a\n2,b\n", r.file("private.txt", "0 1\n")
	data := "data: " + nameOf([]byte(rows))
	r.work(Worker{})
	for k, bad := range []struct {
		words, grid string
		change      func(*job)
		run         int
	}{
		{words: "the sweep's has format 1", change: func(j *job) { j.Format = 1 }},
		{words: "lacks the plug-in attack", change: func(j *job) { j.Attacks = []string{"mine"} }},
		{words: "cannot read the grid", grid: "later_key: 1"},
		{words: "malformed", change: func(j *job) { j.Grid = "../grid" }},
		{words: "names the path", grid: fmt.Sprintf("graph: %q", private)},
		{words: "names the path", grid: fmt.Sprintf("test: %q", private)},
		{words: "names the path", grid: fmt.Sprintf("vary: {data: [%q]}", private)},
		{words: "names the path", grid: fmt.Sprintf("{graph: {kind: %q}, vary: {graph.keep: [1]}}", private)},
		{words: "does not match its hash", grid: "n: 5", change: func(j *job) { j.Grid = j.Grid[:12] + strings.Repeat("0", 52) }},
		{words: "malformed", grid: data, change: func(j *job) { j.Bytes-- }},
		{words: "malformed", grid: "data: " + nameOf(nil)},
		{words: "malformed", grid: data + "\nn: 2", change: func(j *job) { j.Pieces = 0 }},
		{words: "past the limit", grid: "n: 1e9"},
		{words: "no such run", grid: "seeds: 2", run: 2},
	} {
		inputs := []sweep.Input{{Path: r.file("rows.csv", rows), Name: nameOf([]byte(rows)), Size: int64(len(rows))}}
		n := r.offerAlone(fmt.Sprint("bad", k), newSource([]byte(bad.grid), inputs, maxPiece), bad.run, bad.change)
		wantWords(t, string(must(n.encode())), bad.words)
	}
}
