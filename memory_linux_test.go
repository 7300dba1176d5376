package main

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/sotto/sotto/internal/memory/memorytest"
	"github.com/sotto/sotto/internal/testenv"
)

// limited is the outcome of a command under a ulimit. Its sizes are in MiB.
type limited struct {
	status int
	stderr string
	peak   float64 // of the resident memory
	// needs and left are 0 unless it was refused for memory.
	needs, left float64
}

var (
	shortage  = regexp.MustCompile(`needs about ([\d.]+) ([MG])iB of memory, .* leaves ([\d.]+) ([MG])iB`)
	highWater = regexp.MustCompile(`VmHWM:\s*(\d+) kB`)
)

// runLimited runs sotto in a folder, on two cores, with ulimit's flag set to so many MiB.
func runLimited(t *testing.T, dir, flag string, mib float64, args string) (l limited) {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), "sh", "-c", fmt.Sprintf("rm -rf out; ulimit %s %.0f && exec sotto %s", flag, 1024*mib, args))
	var stderr bytes.Buffer
	cmd.Dir, cmd.Env, cmd.Stderr = dir, append(os.Environ(), "GOMAXPROCS=2", "GOGC=", "GOMEMLIMIT="), &stderr
	check(t, cmd.Start())
	number := func(digits, unit string) float64 {
		value, err := strconv.ParseFloat(digits, 64)
		check(t, err)
		return value * map[string]float64{"k": 1.0 / 1024, "M": 1, "G": 1024}[unit]
	}
	// The peak that Wait reports would count this process's own.
	for status := fmt.Sprintf("/proc/%d/status", cmd.Process.Pid); ; time.Sleep(time.Millisecond) {
		text, err := os.ReadFile(status)
		if m := highWater.FindSubmatch(text); m != nil {
			l.peak = number(string(m[1]), "k")
		} else if err != nil || bytes.Contains(text, []byte("(zombie)")) {
			break
		}
	}
	_ = cmd.Wait() // the status says it all
	l.status, l.stderr = cmd.ProcessState.ExitCode(), stderr.String()
	if m := shortage.FindStringSubmatch(l.stderr); m != nil {
		l.needs, l.left = number(m[1], m[2]), number(m[3], m[4])
	}
	return l
}

func TestUnderAUlimitARunFitsOrIsRefused(t *testing.T) {
	testenv.SkipUnderRace(t)
	t.Parallel()
	for flag, mib := range map[string]float64{"-v": 2048, "-d": 512} {
		l := runLimited(t, t.TempDir(), flag, mib, "-metrics off -n 1000000")
		if l.status != 2 || !strings.HasPrefix(l.stderr, "sotto: the run needs about") || !strings.Contains(l.stderr, "-engine pool; or raise ulimit "+flag) {
			t.Errorf("a million agents under ulimit %s: %+v", flag, l)
		}
		if l := runLimited(t, t.TempDir(), flag, mib, "-metrics off -n 20000 -rounds 2"); l.status != 0 {
			t.Errorf("20,000 agents under ulimit %s: %+v", flag, l)
		}
	}
}

func TestRunsThatDoNotFitTogetherTakeTurns(t *testing.T) {
	testenv.SkipUnderRace(t)
	t.Parallel()
	dir := t.TempDir()
	l := runLimited(t, dir, "-d", 320, "sweep -protocol dgd -graph complete -n 2200 -rounds 2 -seeds 6 -jobs 6 -out out")
	if l.status != 0 {
		t.Fatalf("%.400s", l.stderr)
	}
	if runs := string(read(t, filepath.Join(dir, "out", "runs.csv"))); strings.Count(runs, "\n") != 7 || strings.Contains(runs, "memory") {
		t.Errorf("not all six runs were done:\n%s", runs)
	}
}

func TestOneHugeRecordFitsOrIsRefused(t *testing.T) {
	testenv.Long(t)
	testenv.SkipUnderRace(t)
	dir := t.TempDir()
	for _, c := range []struct{ flag, head, unit string }{
		{"-config", "init: ", "[]"},
		{"-config", "init: ", "a "},
		{"-config", "", "- "},
		{"-config", `{"init": [`, "1,"},
		{"-data", "1,0\n2,1\n", "#,\n"},
		{"-data", "1 ", "1:1 "},
		{"-graph", "%%MatrixMarket matrix ", "a "},
		{"-graph", "graph {", `"a"+`},
		{"-graph", "graph {", "a,"},
		{"-graph", "graph [node [", "id 1 "},
		{"-graph", "<graphml><graph ", `a="" `},
	} {
		check(t, os.WriteFile(filepath.Join(dir, "huge"), []byte(c.head+strings.Repeat(c.unit, 20e6/len(c.unit))), 0o600))
		l := runLimited(t, dir, "-d", 320, "-metrics off -rounds 1 -n 2 "+c.flag+" huge")
		if l.status != 0 && !strings.HasPrefix(l.stderr, "sotto: ") || strings.Contains(l.stderr, "goroutine ") {
			t.Errorf("%s with %q and many of %q: %.300s", c.flag, c.head, c.unit, l.stderr)
		}
	}
}

// Each command runs under the least ulimit -d that the guard accepts. On the way
// there, every claim is met with no memory to spare.
func TestTheEstimatesMatchTheMeasuredPeaks(t *testing.T) {
	testenv.Long(t)
	testenv.SkipUnderRace(t)
	const (
		usable     = 0.9 // of what is added to a ulimit
		executable = 8   // MiB of its pages that a tiny run leaves alone, which the guard allows for apart
		mostRatio  = 2.2
	)
	dir := memorytest.Files(t)
	first := runLimited(t, dir, "-d", 512, "-n 1e7")
	tiny := runLimited(t, dir, "-d", 512, "-metrics off -n 2 -rounds 20 -rate 100").peak
	for _, args := range measuredCommands {
		if strings.HasPrefix(args, "-") {
			args += " -metrics 0" // under which the attack is also scored as the run goes on
		}
		room, l := 50.0, limited{}
		for range 50 {
			if l = runLimited(t, dir, "-d", 512+(room-first.left)/usable, args); l.needs == 0 {
				break
			}
			room += l.needs - l.left + 2
		}
		peak := l.peak - tiny
		t.Logf("%.2f: room for %3.0f MiB, and a peak of %3.0f: %s", room/peak, room, peak, args)
		if l.status != 0 || peak > room+executable || room > mostRatio*peak {
			t.Errorf("%s: exit status %d, with room for %.0f MiB and a peak of %.0f\n%.400s", args, l.status, room, peak, l.stderr)
		}
	}
}

var measuredCommands = []string{
	// Agents, arcs and rounds.
	"-n 30000 -rounds 5",
	"-n 150000 -rounds 5 -engine pool -out out",
	"-n 20000 -rounds 12 -protocol choco -graph ring",
	"-n 12000 -rounds 3 -protocol pdmm -graph ring -problem softmax:rows=2,dim=2",
	"-n 15000 -rounds 3 -protocol admm -graph ring -problem logistic:rows=2",
	"-n 10000 -rounds 3 -protocol lyapunov -engine pool",
	"-n 2500 -rounds 3 -protocol dgd -graph complete",
	"-n 5000 -rounds 3 -protocol dgd -graph regular:degree=400",
	"-n 4000 -rounds 5 -protocol subgradient-push -graph digraph:degree=400 -faults drop=0.1,delay=2",
	"-n 2000 -rounds 3 -protocol dual-averaging",
	"-n 2 -rounds 400000 -every 1 -lanes 1 -protocol dgd",
	// The state of equations, and models.
	"-n 100 -rounds 5 -protocol nids -graph ring -problem sparse-signal:dim=15000",
	"-n 100 -rounds 5 -protocol lt-admm -graph complete -problem sparse-signal:dim=300",
	"-n 100 -rounds 12 -protocol dgd -graph ring -problem sparse-signal:dim=10000 -faults delay=8",
	"-n 200 -rounds 3 -protocol dgd -problem quadratic:dim=250",
	"-n 100 -rounds 3 -protocol dgd -problem logistic:dim=50,rows=800",
	"-n 20 -rounds 2 -protocol admm -problem logistic:dim=10000,rows=5",
	"-n 20 -rounds 5 -protocol atc -graph ring -problem mlp:dim=200,hidden=500 -batch 5",
	"-n 2 -rounds 2 -protocol atc -graph ring -problem mlp:dim=2,hidden=50000,rows=200",
	"-n 1 -rounds 1 -protocol dgd -problem logistic:dim=200000,rows=1 -out out",
	"-n 30 -rounds 20 -protocol dgd -graph ring -problem least-squares:dim=30000,rows=1 -step auto",
	// Every attack.
	"-n 4 -rounds 100000 -lanes 1 -protocol dgd -problem quadratic:dim=1 -attack subtract",
	"-n 4 -rounds 100 -protocol dgd -problem least-squares:dim=10000,rows=1 -attack subtract -victims 0,1",
	"-n 4 -rounds 100 -protocol dgd -problem least-squares:dim=10000,rows=1 -attack invert -victims 0,1",
	"-n 4 -rounds 50 -protocol atc -problem mlp:dim=100,hidden=100 -batch 4 -attack invert -victims 0,1",
	"-n 4 -rounds 100 -protocol dgd -graph complete -problem least-squares:dim=10000,rows=1 -attack probe -victims 1,2",
	"-n 4 -rounds 100 -protocol admm -problem least-squares:dim=10000,rows=1 -attack kkt:row=true -victims 0,1",
	"-n 4 -rounds 100 -protocol async-hetero -problem least-squares:dim=5000,rows=1 -attack count -victims 0,1",
	"-n 4 -rounds 100 -protocol pushsum-hetero -problem least-squares:dim=5000,rows=1 -attack decode -victims 0,1",
	"-n 8 -rounds 100 -protocol state-decomposition -problem sparse-signal:dim=5000 -attack balance -victims 0,1",
	"-n 8 -rounds 30000 -protocol lyapunov -attack marginal",
	"-n 8 -rounds 200 -protocol nids -problem least-squares:dim=2000,rows=1 -attack replica",
	"-n 30 -rounds 300 -protocol dgd -graph ring -attack replica -adversary curious",
	// Certificates.
	"-n 150 -rounds 3 -protocol decor -graph complete",
	"-n 20000 -rounds 10 -protocol huang -graph ring -engine pool",
	// Files.
	"-rounds 2 -graph joined.dot -protocol consensus",
	"-rounds 2 -graph repeats.txt.gz",
	"-rounds 2 -graph lists.txt.gz -protocol consensus -engine pool",
	"-rounds 2 -graph file:path=empty.mtx,largest=true",
	"-rounds 2 -graph pairs.json.gz",
	"-rounds 2 -graph complete.npz -protocol consensus",
	"-rounds 2 -n 4 -protocol dgd -data ones.csv.gz -holdout 0.3 -out out",
	"-rounds 2 -n 16 -data categories.csv.gz",
	"-config aliases.yaml -protocol consensus",
	// Runs at once.
	"audit -n 8 -rounds 100 -protocol dgd -problem least-squares:dim=2000,rows=1",
	"sweep -n 80000 -rounds 5 -seeds 4 -jobs 4 -out out",
}
