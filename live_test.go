//go:build unix

package main

import (
	"bufio"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/prometheus/client_golang/prometheus/testutil/promlint"

	"github.com/sotto/sotto/internal/dashboard"
	"github.com/sotto/sotto/internal/dashboard/dashboardtest"
	"github.com/sotto/sotto/internal/report/reporttest"
	"github.com/sotto/sotto/sim"
)

// liveRun is a sotto process that serves a paced run.
type liveRun struct {
	t       *testing.T
	process *exec.Cmd
	stderr  *bufio.Scanner
	url     string
}

func startLive(t *testing.T, flags string, more ...string) *liveRun {
	t.Helper()
	r := &liveRun{t: t, process: exec.CommandContext(t.Context(), "sotto", append(strings.Fields("-live -lanes 1 "+flags), more...)...)}
	stderr, err := r.process.StderrPipe()
	check(t, err)
	check(t, r.process.Start())
	r.stderr = bufio.NewScanner(stderr)
	r.url = r.awaitLine(`http://127\.0\.0\.1:\d+/`)
	return r
}

// awaitLine reads stderr up to the first match of a pattern, which it returns.
func (r *liveRun) awaitLine(pattern string) string {
	r.t.Helper()
	for wanted := regexp.MustCompile(pattern); r.stderr.Scan(); r.t.Log(r.stderr.Text()) {
		if match := wanted.FindString(r.stderr.Text()); match != "" {
			return match
		}
	}
	r.t.Fatalf("sotto ended without printing %s", pattern)
	return ""
}

// awaitPage fetches a page until it matches a pattern, and returns it.
func (r *liveRun) awaitPage(path, pattern string) string {
	r.t.Helper()
	for range 600 {
		response, err := http.Get(r.url + path)
		check(r.t, err)
		page, err := io.ReadAll(response.Body)
		check(r.t, err)
		check(r.t, response.Body.Close())
		if regexp.MustCompile(pattern).Match(page) {
			return string(page)
		}
		time.Sleep(50 * time.Millisecond)
	}
	r.t.Fatalf("/%s never matched %s", path, pattern)
	return ""
}

// interrupt presses Ctrl-C, and returns the exit status.
func (r *liveRun) interrupt() int {
	r.t.Helper()
	check(r.t, r.process.Process.Signal(os.Interrupt))
	for r.stderr.Scan() {
		r.t.Log(r.stderr.Text())
	}
	_ = r.process.Wait() // the status says it all
	return r.process.ProcessState.ExitCode()
}

func TestCtrlCWritesTheResultsSoFar(t *testing.T) {
	t.Parallel()
	out := filepath.Join(t.TempDir(), "out")
	r := startLive(t, "-metrics 0 -rounds 1e7 -n 20 -rate 200 -out", out)
	text := r.awaitPage("metrics", `sotto_rounds_total [1-9]\d`)
	if strings.Contains(text, "\nsotto_privacy_loss") || !strings.Contains(text, "\nsotto_privacy_guaranteed 0") {
		t.Errorf("with no guarantee, the privacy loss must be absent:\n%s", text)
	}
	status := r.interrupt()
	summary := decode[sim.Summary](t, read(t, filepath.Join(out, "summary.json")))
	trace := numbers(t, filepath.Join(out, "trace.csv"))
	if status != 130 || summary.Stop != sim.StopInterrupted || summary.Rounds < 10 || int(trace[len(trace)-1][0]) != summary.Rounds {
		t.Errorf("exit status %d, with %+v and the trace %v", status, summary, trace)
	}
}

func TestALiveRunServesOnAfterItsEnd(t *testing.T) {
	t.Parallel()
	r := startLive(t, "-metrics 0 -n 10 -rounds 20 -rate 1000 -dp laplace:clip=1,scale=1 -problem logistic")
	r.awaitLine("Still serving")
	text := r.awaitPage("metrics", `sotto_rounds_total 20\n`)
	for _, line := range []string{"sotto_privacy_loss 40", "sotto_privacy_guaranteed 1", "sotto_messages_total 1600", "sotto_agents 10"} {
		if !strings.Contains(text, "\n"+line+"\n") {
			t.Errorf("the metrics lack %s", line)
		}
	}
	if problems, err := promlint.New(strings.NewReader(text)).Lint(); err != nil || len(problems) > 0 {
		t.Errorf("promlint: %v %v", problems, err)
	}
	if page := r.awaitPage("", "Ran all 20 rounds"); strings.Contains(page, "refresh") {
		t.Error("the page of a finished run still reloads itself")
	}
	if status := r.interrupt(); status != 0 {
		t.Errorf("exit status %d", status)
	}
}

func TestABusyDefaultPortIsAWarning(t *testing.T) {
	if taken, err := net.Listen("tcp", dashboard.DefaultAddress); err == nil {
		t.Cleanup(func() { check(t, taken.Close()) })
	}
	output, err := exec.CommandContext(t.Context(), "sotto", "-n", "3", "-rounds", "3").CombinedOutput()
	if err != nil || !strings.Contains(string(output), "warning: the default metrics port is not free") {
		t.Errorf("%v: %s", err, output)
	}
}

func TestTheLivePageReadsWellInABrowser(t *testing.T) {
	t.Parallel()
	r := startLive(t, "-metrics 0 -n 10 -rounds 1e4 -every 1 -rate 20 -protocol dgd -problem logistic -dp gaussian:epsilon=50 -faults drop=0.1")
	defer r.interrupt()
	r.awaitPage("", `(?s)refresh.*Running: round \d\d`)
	reporttest.Check(t, r.url)
}

func TestPrometheusAnswersEveryPanelFromLiveRuns(t *testing.T) {
	t.Parallel()
	address, queries := dashboardtest.FreeAddress(t), dashboardtest.Queries(t)
	headline := queries[slices.IndexFunc(queries, func(q dashboardtest.Query) bool { return q.Panel == "Privacy loss ε" })].Expr
	prometheus := dashboardtest.Start(t, address)
	for _, c := range []struct{ flags, await string }{
		{"-protocol lyapunov", "sotto_violation and on() rate(sotto_rounds_total[4s]) > 0"},
		{"-protocol dual-averaging -problem tracking", "sotto_regret > 0"},
		{"-protocol subgradient-push -problem logistic -dp laplace -adversary eavesdropper", "sotto_attack_relative_error > 0 and sotto_privacy_loss > 0"},
		{"-protocol decor -graph ring -dp own:epsilon=4 -rounds 50", "sotto_privacy_loss > 3.9 <= 4 and on() sotto_run_info{protocol='decor'}"}, // by the certificate
		{
			"-protocol dgd -problem logistic:rows=2,dim=50 -holdout 0.5 -attack invert -rounds 50", // the worst accuracy comes at the end
			"sotto_accuracy_worst and sotto_test_loss and sotto_attack_rows_recognised",
		},
	} {
		r := startLive(t, "-n 8 -rounds 1e4 -rate 50 -metrics "+address+" "+c.flags)
		prometheus.Await(c.await)
		// The panel reads −1 as "no guarantee".
		if got := prometheus.Values(headline); len(got) != 1 || (got[0] == -1) == strings.Contains(c.flags, "-dp") {
			t.Errorf("%s: the panel of ε shows %v", c.flags, got)
		}
		r.interrupt()
	}
	if left := prometheus.Unanswered(); len(left) > 0 {
		t.Errorf("these queries had no data: %v", left)
	}
}
