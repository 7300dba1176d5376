package sim_test

import (
	"errors"
	"runtime"
	"strings"
	"testing"

	"github.com/sotto/sotto/internal/memory"
	"github.com/sotto/sotto/internal/memory/memorytest"
	"github.com/sotto/sotto/sim"
)

// prepareWithin returns the error of preparing a run in 32 MiB.
func prepareWithin(t *testing.T, keys string, options sim.Options) error {
	_, err := sim.Prepare(memory.Within(t.Context(), 32*memory.MiB), scenario(t, keys), options)
	return err
}

func wantShortage(t *testing.T, keys string, err error, words ...string) {
	t.Helper()
	if !errors.Is(err, memory.ErrShort) || !errors.Is(err, sim.ErrInput) {
		t.Errorf("%s: got %v, want a refusal for memory", keys, err)
		return
	}
	for _, want := range append(words, "its budget of 32 MiB") {
		if !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %q lacks %q", keys, err, want)
		}
	}
}

func TestWhatTipsARunOverItsMemoryIsRefused(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(2)) // a net has working space for each core
	const wide = "n=4 problem=least-squares:dim=3000,rows=1 rounds=100 step=constant:a=1e-3 "
	for _, c := range []struct{ fits, tips, cause, fix string }{
		{"protocol=dgd n=100", "n=10000", "the run needs", "-engine pool"},
		{"protocol=dgd n=20 problem=sparse-signal:dim=3000 rounds=200", "faults=delay=100", "the run needs", "fewer agents"},
		{"protocol=lt-admm n=60 graph=ring problem=sparse-signal:dim=500", "graph=complete", "the run needs", "arcs"},
		{"protocol=atc n=8 problem=mlp:hidden=10", "problem=mlp:hidden=10000", "the run needs", "fewer hidden units"},
		{"protocol=atc n=8 problem=softmax:classes=1000,dim=2,rows=1000", "holdout=0.9", "the run needs", "rows"},
		{"protocol=dgd n=4 problem=logistic batch=5", "dp=gaussian:unit=row", "the run needs", "fewer"},
		{wide + "protocol=dgd", "attack=subtract", "with the attack subtract", "-victims"},
		{wide + "protocol=dgd", "attack=invert", "with the attack invert", "-victims"},
		{wide + "protocol=dgd graph=complete", "attack=probe", "with the attack probe", "-victims"},
		{wide + "protocol=async-hetero", "attack=count", "with the attack count", "-victims"},
		{wide + "protocol=pushsum-hetero", "attack=decode", "with the attack decode", "-victims"},
		{wide + "protocol=state-decomposition", "attack=balance", "with the attack balance", "-victims"},
		{wide + "protocol=admm", "attack=kkt", "with the attack kkt", "-victims"},
		{wide + "protocol=nids", "attack=replica", "with the attack replica", "a lower effort"},
		{"protocol=lyapunov n=8 rounds=30000", "attack=marginal", "with the attack marginal", "fewer rounds"},
		{"protocol=decor n=200 rounds=2 graph=ring", "graph=complete", "the certificate needs", "fewer agents, links"},
		{"protocol=decor n=200 rounds=2 graph=ring dp=own:epsilon=1", "graph=complete step=auto", "step: the certificate needs", "fewer agents, links"},
	} {
		if err := prepareWithin(t, c.fits, sim.Options{}); err != nil {
			t.Errorf("%s: %v", c.fits, err)
		}
		keys := c.fits + " " + c.tips
		wantShortage(t, keys, prepareWithin(t, keys, sim.Options{}), c.cause, c.fix)
	}
}

func TestACertificateThatWasShortOfMemoryIsNotRemembered(t *testing.T) {
	const keys = "protocol=decor n=110 rounds=1 graph=complete"
	options := sim.Options{Files: new(sim.Files)}
	wantShortage(t, keys, prepareWithin(t, keys, options), "the certificate")
	if r := runWith(t, keys, options); r.Privacy == nil {
		t.Errorf("with room, there is no ε: %v", r.Warnings)
	}
}

func TestSmallFilesThatExpandAreRefused(t *testing.T) {
	t.Chdir(memorytest.Files(t))
	for keys, cause := range map[string]string{
		"graph=joined.dot":       "graph: joined.dot, line 1: reading on",
		"graph=repeats.txt.gz":   "graph: repeats.txt.gz, line ",
		"graph=lists.txt.gz":     "graph: lists.txt.gz: reading on",
		"graph=empty.mtx":        "graph: empty.mtx: reading on",
		"graph=pairs.json.gz":    "graph: pairs.json.gz: reading on",
		"graph=complete.npz":     "graph: complete.npz: reading on",
		"weights=weights.mtx":    "the run needs",
		"data=ones.csv.gz":       "data: ones.csv.gz, line ",
		"data=categories.csv.gz": "data: categories.csv.gz, line ",
		"data=far.svm":           "the run needs",

		"data=far.svm scale=standard":                   "standard fills in every zero",
		"n=1e7 graph=explicit:frames=[[[0,1]],[[1,2]]]": "graph: the list of frames",
	} {
		wantShortage(t, keys, prepareWithin(t, keys, sim.Options{}), cause)
	}
}
