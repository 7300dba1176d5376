package queue

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"flag"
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
// twice, but a worker that gives up on a slow server may cost a run an attempt.
const (
	eager   = 300 * time.Millisecond // a sweep's Quiet
	patient = 12 * time.Second       // a worker's
)

// TestMain lets the test binary stand in for a worker or a sweep that is to be killed.
// The worker holds its first run for ever.
func TestMain(m *testing.M) {
	url := os.Getenv("QUEUE_TEST_URL")
	if url == "" {
		_ = flag.Set("test.parallel", "6") // the tests mostly wait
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
	temp   string // the temporary folder of its processes
	access Server
	window int    // unless 0, in place of the usual one
	timing Timing // likewise

	mu   sync.Mutex
	said strings.Builder
}

func newRig(t *testing.T) *rig { return newRigWith(t, server.Options{}) }

func newRigWith(t *testing.T, options server.Options) *rig {
	t.Parallel()
	r := &rig{T: t, store: t.TempDir(), temp: t.TempDir()}
	options.JetStream, options.StoreDir = true, r.store
	r.server = queuetest.Start(t, options)
	r.access.URL = r.server.ClientURL()
	t.Cleanup(r.showIfFailed)
	return r
}

func (r *rig) showIfFailed() {
	r.mu.Lock()
	defer r.mu.Unlock()
	if said := r.said.String(); r.Failed() {
		r.Log(said[max(0, len(said)-4000):])
	}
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
		jobs, err := c.findStream(r.Context(), jobStream)
		return err == nil && jobs.CachedInfo().State.Msgs == count
	})
}

func (r *rig) connect(quiet time.Duration) *Client {
	c := must(Connect(r.Context(), r.access, Timing{r.timing.Lease, cmp.Or(r.timing.Quiet, quiet)}, r.say))
	c.window, c.build = cmp.Or(r.window, c.window), "v1.0.0"
	r.Cleanup(c.Close)
	return c
}

// work starts a worker in this process.
func (r *rig) work(options Worker) (stop func()) {
	return r.start(r.Context(), r.worker(r.Context(), options))
}

// worker returns one that has not started, so that a test can change it.
func (r *rig) worker(ctx context.Context, options Worker) *worker {
	if options.Log == nil {
		options.Log = r.say
	}
	return r.connect(patient).newWorker(ctx, options, r.TempDir())
}

func (r *rig) start(ctx context.Context, w *worker) (stop func()) {
	ctx, cancel := context.WithCancel(ctx)
	ended := make(chan error)
	go func() { ended <- w.work(ctx) }()
	stop = sync.OnceFunc(func() {
		cancel()
		if err := <-ended; !errors.Is(err, context.Canceled) {
			r.Errorf("the worker ended with %v", err)
		}
	})
	r.Cleanup(stop)
	return stop
}

// holdRun returns a worker's Log that keeps run 9 from starting, and so its sweep
// from ending, for as long as the context lasts.
func holdRun(ctx context.Context) func(string) {
	return func(line string) {
		if strings.HasSuffix(line, "run 9: started") {
			<-ctx.Done()
		}
	}
}

// process starts a worker, or with a grid and a folder a sweep, in a process of its own.
func (r *rig) process(args ...string) (kill func()) {
	cmd := exec.Command(must(os.Executable()), args...)
	cmd.Env = append(os.Environ(), "QUEUE_TEST_URL="+r.access.URL, "TMPDIR="+r.temp, "TMP="+r.temp)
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
	r.awaitJobs(0)
	for name := range r.connect(patient).js.StreamNames(r.Context()).Name() {
		if name != jobStream {
			r.Errorf("the server still has %s", name)
		}
	}
}

// rows returns a data file of about so many kB, which is quick to read.
func (r *rig) rows(kB int) string {
	var text strings.Builder
	for k := range kB {
		fmt.Fprintf(&text, "# %0997d\n", k)
	}
	return r.file("rows.csv", text.String()+strings.Repeat("1,0,a\n0,1,b\n", 8))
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
