package queue

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/sotto/sotto/internal/queue/queuetest"
	"github.com/sotto/sotto/internal/sweep"
	"github.com/sotto/sotto/internal/sweep/sweeptest"
)

// No test relies on speed. A sweep that looks again too soon at worst offers a run
// twice, but a worker that stops waiting for a job on its way costs it an attempt.
const (
	eager   = 300 * time.Millisecond // a sweep's Quiet
	patient = 12 * time.Second       // a worker's
)

// TestMain lets the test binary stand in for a worker or a sweep that is to be killed.
// The worker holds its first run for ever.
func TestMain(m *testing.M) {
	url := os.Getenv("QUEUE_TEST_URL")
	if url == "" {
		os.Exit(m.Run())
	}
	go func() { _, _ = io.Copy(io.Discard, os.Stdin); os.Exit(1) }() // never outlive the test
	ctx, say := context.Background(), func(line string) { fmt.Println(line) }
	if len(os.Args) == 1 {
		c := must(Connect(ctx, Server{URL: url}, Timing{Quiet: patient}, say))
		panic(c.Work(ctx, Worker{Jobs: 1, Log: func(line string) { say(line); select {} }}))
	}
	c := must(Connect(ctx, Server{URL: url}, Timing{Quiet: eager}, say))
	panic(c.Dispatch(ctx, must(sweep.Open(ctx, must(sweep.Parse([]byte(os.Args[1]))), os.Args[2], 0))))
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// rig is a server, and what its clients have said.
type rig struct {
	*testing.T
	server *server.Server
	store  string
	access Server
	window int    // unless 0, in place of the usual one
	timing Timing // likewise

	mu   sync.Mutex
	said strings.Builder
}

func newRig(t *testing.T) *rig {
	t.Parallel()
	r := &rig{T: t, store: t.TempDir()}
	r.server = queuetest.Start(t, server.Options{JetStream: true, StoreDir: r.store})
	r.access.URL = r.server.ClientURL()
	return r
}

func (r *rig) say(line string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.said.WriteString(line + "\n")
}

func (r *rig) heard(words string) int {
	r.mu.Lock()
	defer r.mu.Unlock()
	return strings.Count(r.said.String(), words)
}

func (r *rig) await(words string, times int) {
	r.Helper()
	sweeptest.Await(r, func() bool { return r.heard(words) >= times })
}

// awaitJobs waits until the queue holds exactly so many.
func (r *rig) awaitJobs(count uint64) {
	r.Helper()
	c := r.connect(patient)
	sweeptest.Await(r, func() bool {
		jobs, err := c.js.Stream(r.Context(), jobStream)
		return err == nil && jobs.CachedInfo().State.Msgs == count
	})
}

func (r *rig) connect(quiet time.Duration) *Client {
	c := must(Connect(r.Context(), r.access, Timing{r.timing.Lease, cmp.Or(r.timing.Quiet, quiet)}, r.say))
	c.window = cmp.Or(r.window, c.window)
	r.Cleanup(c.Close)
	return c
}

// work starts a worker in this process.
func (r *rig) work(options Worker) (stop func()) {
	c, ended := r.connect(patient), make(chan error)
	ctx, cancel := context.WithCancel(r.Context())
	if options.Log == nil {
		options.Log = r.say
	}
	go func() { ended <- c.Work(ctx, options) }()
	stop = sync.OnceFunc(func() {
		cancel()
		if err := <-ended; !errors.Is(err, context.Canceled) {
			r.Errorf("the worker ended with %v", err)
		}
	})
	r.Cleanup(stop)
	return stop
}

// holdRun returns a worker's Log that keeps a run from starting, and so its sweep
// from ending, for as long as the context lasts.
func holdRun(ctx context.Context, run int) func(string) {
	return func(line string) {
		if strings.HasSuffix(line, fmt.Sprintf("run %d: started", run)) {
			<-ctx.Done()
		}
	}
}

// process starts a worker, or with a grid and a folder a sweep, in a process of its own.
func (r *rig) process(args ...string) (kill func()) {
	cmd := exec.Command(must(os.Executable()), args...)
	cmd.Env = append(os.Environ(), "QUEUE_TEST_URL="+r.access.URL, "TMPDIR="+r.TempDir())
	must(cmd.StdinPipe())
	lines := bufio.NewScanner(must(cmd.StdoutPipe()))
	if err := cmd.Start(); err != nil {
		r.Fatal(err)
	}
	var reading sync.WaitGroup
	reading.Go(func() {
		for lines.Scan() {
			r.say(lines.Text())
		}
	})
	kill = sync.OnceFunc(func() { _ = cmd.Process.Kill(); reading.Wait(); _ = cmd.Wait() })
	r.Cleanup(kill)
	return kill
}

// remote is a sweep that is being dispatched.
type remote struct {
	*sweep.Sweep
	rig       *rig
	grid, dir string
	ended     chan error
	cancel    context.CancelFunc
}

func (r *rig) dispatch(grid, dir string) *remote {
	ctx, cancel := context.WithTimeout(r.Context(), 5*time.Minute)
	s := &remote{must(sweep.Open(ctx, must(sweep.Parse([]byte(grid))), dir, 0)), r, grid, dir, make(chan error, 1), cancel}
	r.Cleanup(s.Close)
	c := r.connect(eager)
	go func() { s.ended <- c.Dispatch(ctx, s.Sweep) }()
	return s
}

func (s *remote) wait() *sweep.Results {
	s.rig.Helper()
	if err := <-s.ended; err != nil {
		s.rig.Fatal(err)
	}
	return must(s.Tabulate(s.rig.Context()))
}

// matchesLocal waits for the sweep, and compares it with one in this process.
func (s *remote) matchesLocal() {
	s.rig.Helper()
	s.wait()
	dir := s.rig.TempDir()
	local := must(sweep.Open(s.rig.Context(), must(sweep.Parse([]byte(s.grid))), dir, 0))
	defer local.Close()
	if err := local.RunHere(s.rig.Context()); err != nil {
		s.rig.Fatal(err)
	}
	must(local.Tabulate(s.rig.Context()))
	sweeptest.SameRuns(s.rig, s.dir, dir)
}

// wantClean checks that the server has only the shared queue, and that empty.
func (r *rig) wantClean() {
	r.Helper()
	for info := range r.connect(patient).js.ListStreams(r.Context()).Info() {
		if info.Config.Name != jobStream || info.State.Msgs > 0 {
			r.Errorf("the server still has %s, with %d messages", info.Config.Name, info.State.Msgs)
		}
	}
}

func (r *rig) file(name, text string) string {
	path := filepath.Join(r.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		r.Fatal(err)
	}
	return path
}

func wantWords(t testing.TB, got, words string) {
	t.Helper()
	if !strings.Contains(got, words) {
		t.Errorf("got %q, want it to hold %q", got, words)
	}
}
