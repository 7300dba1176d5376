package sim_test

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/sotto/sotto/equations"
	"github.com/sotto/sotto/mailbox"
	"github.com/sotto/sotto/protocols"
	"github.com/sotto/sotto/scheduler"
	"github.com/sotto/sotto/sim"
)

// inFolder moves the test to a new folder with these files, given as name and text.
func inFolder(t *testing.T, files ...string) {
	t.Chdir(t.TempDir())
	for k := 0; k < len(files); k += 2 {
		if err := errors.Join(os.MkdirAll(filepath.Dir(files[k]), 0o777), os.WriteFile(files[k], []byte(files[k+1]), 0o666)); err != nil {
			t.Fatal(err)
		}
	}
}

// replay runs a result's saved scenario, with "key=value" pairs on top.
func replay(t *testing.T, r *sim.Result, options sim.Options, pairs ...string) *sim.Result {
	t.Helper()
	s, err := sim.Parse([]byte(r.Scenario.String()))
	for _, pair := range pairs {
		key, value, _ := strings.Cut(pair, "=")
		err = errors.Join(err, s.Set(key, value))
	}
	again, runErr := sim.Run(t.Context(), s, options)
	if err = errors.Join(err, runErr); err != nil {
		t.Fatal(err)
	}
	return again
}

const descent = "params: {rate: 1}\nround: |\n  x = mix(x) - rate*step*grad(x)\n"

func TestDivergenceTellsGrowthFromArithmeticThatFails(t *testing.T) {
	for round, words := range map[string]string{
		"x = mix(x) - 1e30*grad(x)":          "passed 1e100: try",
		"x = mix(x) - step*sqrt(grad(x))":    "not finite: look in the equations",
		"x = mix(x) - step*grad(x)/(t != 3)": "round 4, where an estimate was not finite: look in the equations",
	} {
		_, err := sim.Run(t.Context(), scenario(t, "protocol=mine n=4 rounds=9"), withFiles(t, map[string]string{"mine": "round: " + round}))
		if !errors.Is(err, sim.ErrDiverged) || !strings.Contains(err.Error(), words) {
			t.Errorf("%s: the error %q lacks %q", round, err, words)
		}
	}
}

func TestASavedScenarioHoldsItsEquations(t *testing.T) {
	inFolder(t, "a=1/mine.yml", descent, "a=1/run.yaml", "{protocol: 'mine.yml:rate=2', n: 5, rounds: 9}")
	s, err := sim.Load("a=1/run.yaml")
	if err != nil {
		t.Fatal(err)
	}
	first, err := sim.Run(t.Context(), s, sim.Options{})
	if err != nil || first.Protocol != "mine" {
		t.Fatal(first, err)
	}
	slower := run(t, "protocol=a=1/mine.yml n=5 rounds=9")
	if err := os.WriteFile("a=1/mine.yml", []byte(strings.Replace(descent, "rate*", "rate/2*", 1)), 0o666); err != nil {
		t.Fatal(err)
	}
	if !sameBits(replay(t, first, sim.Options{}), first) {
		t.Error("an edit of the file changed the saved run")
	}
	if !sameBits(replay(t, first, sim.Options{}, "protocol=a=1/mine.yml:rate=2"), slower) {
		t.Error("naming the edited file anew did not read it")
	}
	t.Chdir(t.TempDir())
	if !sameBits(replay(t, first, sim.Options{}, "protocol=a=1/mine.yml:rate=1"), slower) {
		t.Error("without the file, a parameter on top of the saved run gave other numbers")
	}
	if other := replay(t, first, sim.Options{}, "protocol=dgd"); other.Scenario.Equations != nil {
		t.Errorf("a run of dgd holds %v", other.Scenario.Equations)
	}
}

func TestASavedTextComesBeforeAPlugInAndThatBeforeTheLibrary(t *testing.T) {
	const keys = "protocol=atc n=5 rounds=9 step=constant:a=0.01 graph=ring"
	own, err := equations.Parse("atc", []byte(descent))
	if err != nil {
		t.Fatal(err)
	}
	options := sim.Options{Protocols: []protocols.Protocol{own}}
	library, plugged := run(t, keys), runWith(t, keys, options)
	if sameBits(plugged, library) || plugged.Scenario.Equations != nil {
		t.Error("the library took the place of a plug-in")
	}
	if text, _ := equations.LibraryFile("atc"); library.Scenario.Equations["atc"] != string(text) || !sameBits(replay(t, library, options), library) {
		t.Error("a saved run of the library does not replay from its own text")
	}
}

func TestAFilesDefaultsFillWhatIsLeftOut(t *testing.T) {
	inFolder(t, "p.yaml", descent+`faults: [drop]
defaults: {n: 4, rounds: 6, seed: 7, graph: star, weights: laplacian, problem: least-squares, holdout: 0.25, faults: drop=0.5, dp: "gaussian:sigma=1"}`)
	r := run(t, "protocol=p.yaml seed=8")
	if s := r.Scenario; r.Agents != 4 || r.Rounds != 6 || r.Seed != 8 || s.Weights != "laplacian" || s.Holdout != 0.25 || r.Messages.Dropped == 0 || r.Privacy.Noise != 1 {
		t.Errorf("the run was\n%v", s)
	}
	plain := run(t, "protocol=p.yaml faults=none dp=none")
	if plain.Messages.Dropped != 0 || plain.Privacy != nil || !sameBits(replay(t, plain, sim.Options{}), plain) {
		t.Errorf("a default came back after none in\n%v", plain.Scenario)
	}
}

func TestAFileThatCannotRunSaysWhy(t *testing.T) {
	const byLink = "start: z = side*zero\nround: z = z + swap(x)\n"
	for _, c := range []struct{ text, keys, want string }{
		{descent + "defaults:\n  stpe: constant\n", "", `p.yaml, line 5: unknown key "stpe"`},
		{descent + "defaults: {step: 'constant:b=1'}\n", "", "p.yaml, line 4: step: unknown constant parameter"},
		{descent + "defaults: {data: rows.csv}\n", "", "p.yaml, line 4: a file of equations cannot name other files"},
		{descent + "defaults: {protocol: dgd}\n", "", "p.yaml, line 4: protocol cannot"},
		{descent + strings.Repeat("#\n", 1<<20), "", "p.yaml, line 1: the file is longer"},
		{"params: {k: 1}\nround: |\n  repeat k:\n    x = mix(x)\n", "protocol=p.yaml:k=1e9", "p.yaml, line 3:"},
		{descent, "protocol=p.yaml:rat=1", `protocol: unknown p.yaml parameter "rat": did you mean "rate"`},
		{descent, "protocol=atc.yaml", "protocol: cannot read atc.yaml"},
		{descent, "protocol=dgd equations={dgd:\tx}", "equations: dgd is a built-in"},
		{descent, "faults=drop=0.1", "p does not tolerate"},
		{byLink, "graph=ring:keep=0.5", "p.yaml, line 2:"},
		{"faults: [bits]\nround: x = mix(sign(x))\n", "faults=bits=8", "faults: p cannot run under them"},
	} {
		inFolder(t, "p.yaml", c.text)
		s := scenario(t, "protocol=p.yaml")
		for pair := range strings.SplitSeq(c.keys, " ") {
			if key, value, ok := strings.Cut(pair, "="); ok && s.Set(key, value) != nil {
				t.Fatal(pair)
			}
		}
		if _, err := sim.Prepare(t.Context(), s, sim.Options{}); !errors.Is(err, sim.ErrInput) || !strings.HasPrefix(err.Error(), c.want) {
			t.Errorf("got %v, want %s", err, c.want)
		}
	}
}

func TestDPIsCalibratedToEveryCallOfGrad(t *testing.T) {
	inFolder(t, "p.yaml", "params: {k: 1}\nstart: g = grad(x)\nround: |\n  repeat k:\n    x = x - kappa*step*(grad(x) + g)\n  x = mix(x)\n",
		"prox.yaml", "round: x = mix(prox(x - step*grad(x), 1))\n")
	if got := run(t, "protocol=p.yaml:k=3 n=4 rounds=40 dp=laplace:epsilon=2").Metrics["privacy_loss"]; math.Abs(got-2) > 1e-9 {
		t.Errorf("the run spent %v of an ε of 2", got)
	}
	if epsilon, claimed := run(t, "protocol=prox.yaml n=4 rounds=4 dp=gaussian").Metrics["privacy_loss"]; claimed {
		t.Errorf("a protocol that reads its exact objective claims ε = %v", epsilon)
	}
}

func TestSwapAgreesWithMixUnderFaultsOnBothEngines(t *testing.T) {
	const head = "faults: [drop, delay, sleep]\nround: |\n  repeat 2:\n    x = "
	inFolder(t, "mix.yaml", head+"mix(x - step*grad(x))\n", "swap.yaml", head+"x - step*grad(x)\n    x = x + total(weight*(swap(x + 0*side) - x))\n")
	const keys = " n=7 rounds=25 graph=ring:keep=0.8 mask=zero-sum faults=drop=0.2,delay=2,sleep=0.2"
	mixed, swapped := run(t, "protocol=mix.yaml"+keys), runWith(t, "protocol=swap.yaml"+keys, sim.Options{Lanes: 7})
	for i, x := range mixed.Estimates {
		for k := range x {
			if math.Abs(x[k]-swapped.Estimates[i][k]) > 1e-12 {
				t.Fatalf("agent %d ends at %v by mix, and at %v by swap", i, x, swapped.Estimates[i])
			}
		}
	}
	if mixed.Messages != swapped.Messages || mixed.Messages.Dropped == 0 {
		t.Errorf("the traffic is %+v by mix, and %+v by swap", mixed.Messages, swapped.Messages)
	}
	if !sameBits(swapped, runWith(t, "protocol=swap.yaml"+keys, sim.Options{Engine: scheduler.Pool, Lanes: 2})) {
		t.Error("the engines differ")
	}
}

func TestACuriousAgentSeesOnlyItsOwnLinksParts(t *testing.T) {
	inFolder(t, "p.yaml", "round: x = x + total(weight*swap(side*x))/9\n")
	var links [][2]int32
	runWith(t, "protocol=p.yaml n=5 rounds=1 graph=ring adversary=curious:agents=0 attack=none", sim.Options{Tape: func(c *mailbox.Capture) {
		links = append(links, c.Links...)
	}})
	if want := [][2]int32{{0, 1}, {0, 4}, {1, 0}, {4, 0}}; !reflect.DeepEqual(links, want) {
		t.Errorf("it saw the parts of %v, not %v", links, want)
	}
}

func TestAFileNamedAfterAnotherProtocolIsNotAttackedAsThat(t *testing.T) {
	inFolder(t, "dgd.yaml", "round: x = mix(x - 3*step*grad(x))\n")
	if _, err := sim.Prepare(t.Context(), scenario(t, "protocol=dgd.yaml attack=subtract"), sim.Options{}); err == nil || !strings.Contains(err.Error(), "does not fit") {
		t.Errorf("got %v", err)
	}
}
