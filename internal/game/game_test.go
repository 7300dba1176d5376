package game

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/sotto/sotto/actor"
	"github.com/sotto/sotto/internal/certificate/certtest"
	"github.com/sotto/sotto/internal/memory"
	"github.com/sotto/sotto/internal/random"
	"github.com/sotto/sotto/internal/setup"
	"github.com/sotto/sotto/internal/testenv"
	"github.com/sotto/sotto/metrics"
	"github.com/sotto/sotto/privacy"
	"github.com/sotto/sotto/problem"
	"github.com/sotto/sotto/protocols"
	"github.com/sotto/sotto/scenario"
	"github.com/sotto/sotto/sim"
)

// read reads "key=value key=value", with no space in a value.
func read(t *testing.T, keys string) (s scenario.Scenario) {
	t.Helper()
	for _, pair := range strings.Fields(keys + " attack=none") {
		key, value, _ := strings.Cut(pair, "=")
		if err := s.Set(key, value); err != nil {
			t.Fatal(err)
		}
	}
	return s
}

// playOn runs a scenario, and plays the game on it as an audit does.
func playOn(t *testing.T, s scenario.Scenario, trials int, plugIns ...protocols.Protocol) (Bound, *sim.Result) {
	t.Helper()
	r, err := sim.Run(t.Context(), s, sim.Options{Protocols: plugIns, Every: s.Rounds})
	if err != nil {
		t.Fatal(err)
	}
	b, err := Play(t.Context(), r.Scenario, Options{Trials: trials, Unit: r.Privacy.Unit, Setup: setup.Options{Protocols: plugIns}})
	if err != nil {
		t.Fatalf("%s: %v", s.Protocol, err)
	}
	t.Logf("%s %s %s: %+v", s.Protocol, s.DP, s.Adversary, b)
	return b, r
}

func TestTheGameIsTheRunAndStaysUnderItsClaim(t *testing.T) {
	for _, c := range []struct {
		keys     string
		gaussian bool
		least    float64 // share of what linear objectives attain
	}{
		{"protocol=dgd rounds=10 dp=gaussian:epsilon=6", true, 0.6},
		{"protocol=nids rounds=6 dp=gaussian:epsilon=6 mask=zero-sum", true, 0.5},
		{"protocol=async-hetero rounds=10 dp=gaussian:epsilon=6 faults=drop=0.2", true, 0.3},
		{"protocol=decor rounds=8 dp=own:epsilon=6 adversary=curious", true, 0.6},
		{"protocol=zip-dl rounds=3 dp=own:epsilon=6 adversary=curious", true, 0.1},
		{"protocol=gopa rounds=5 dp=own:epsilon=6", true, 0.6},
		{"protocol=huang:epsilon=4,decay=0.3,fade=0.6 rounds=3", false, 0.3},
		{"protocol=gradient-tracking rounds=2 dp=laplace:scale=2", false, 0.25},
		{"protocol=dgd rounds=4 problem=logistic:rows=20 dp=gaussian:epsilon=6,unit=row", true, 0.5},
		{"protocol=dgd rounds=4 problem=softmax:rows=20 batch=10 dp=gaussian:epsilon=4,unit=row", false, 0.05},
		{"protocol=dgd rounds=4 problem=logistic:rows=20 batch=10 dp=gaussian:epsilon=6", true, 0.5},
		{"protocol=dual-averaging-dp rounds=2 dp=own:epsilon=4", false, 0.1},
		{"protocol=admm-pp rounds=2 dp=own:epsilon=4", false, 0.05},
		{"protocol=admm-pvp rounds=2 dp=own:epsilon=4", false, 0.05},
	} {
		b, r := playOn(t, read(t, c.keys+" n=5 graph=ring"), 500)
		if own := r.Metrics[metrics.PrivacyLoss]; b.Smaller != "" || b.Agents != 5 || b.Rounds != r.Rounds || math.Abs(b.Claimed-own) > 1e-6*own || b.Gaussian != c.gaussian {
			t.Errorf("%s: the run claims %v, but the game was %+v", c.keys, own, b)
		}
		if b.Measured < c.least*cmp.Or(b.Attainable, b.Claimed) || b.Refutes() || !strings.Contains(b.Verdict, "could have missed noise up to") {
			t.Errorf("%s: want at least %v of the claim, and no more than all, got %+v", c.keys, c.least, b)
		}
	}
}

func TestALongRunIsLearnedRoundByRound(t *testing.T) {
	for keys, own := range map[string]bool{
		"protocol=decor dp=own:epsilon=6":                  true,
		"protocol=gradient-tracking dp=gaussian:epsilon=6": false, // its noise depends on all earlier rounds
	} {
		if b, _ := playOn(t, read(t, keys+" n=6 graph=ring rounds=130"), 300); (b.Smaller == "") != own || b.Measured < 0.5*6 || b.Refutes() {
			t.Errorf("%s: got %+v", keys, b)
		}
	}
}

func TestTenThousandTrialsComeNearATightClaim(t *testing.T) {
	testenv.Long(t)
	for _, keys := range []string{
		"protocol=decor dp=own:epsilon=4", "protocol=decor dp=own:epsilon=4 adversary=curious", "protocol=gradient-tracking dp=gaussian:epsilon=4",
	} {
		b, _ := playOn(t, read(t, keys+" n=8 graph=ring rounds=40"), 10_000)
		if b.Smaller != "" || math.Abs(b.Claimed-4) > 1e-3 || b.Measured < 0.8*cmp.Or(b.Attainable, 4) || b.Refutes() {
			t.Errorf("%s: got %+v", keys, b)
		}
	}
}

func TestACertificateTooSmallByHalfIsRefuted(t *testing.T) {
	plan, err := sim.Prepare(t.Context(), read(t, "protocol=decor n=6 graph=ring rounds=10 dp=own:epsilon=4"), sim.Options{})
	if err != nil {
		t.Fatal(err)
	}
	a, test, _, err := settle(t.Context(), plan.SoFar().Scenario, Options{Trials: 500})
	if err != nil {
		t.Fatal(err)
	}
	for _, share := range []float64{1, 0.5} {
		a.claim.epsilon *= share
		if b, err := a.play(t.Context(), test, 500); err != nil || b.Refutes() != (share < 1) {
			t.Errorf("with %v of the certificate, got %+v, %v", share, b, err)
		}
	}
}

// Each game may refute a true claim by chance: a tight one in under 1% of games,
// since both rates must err together. The seeds are fixed, so none does here.
func TestTheGameNeverRefutesTheCertificateOfARandomProtocol(t *testing.T) {
	wanted, felt := 25, 0
	if testenv.IsLong() {
		wanted = 300
	}
	for seed, played := uint64(0), 0; played < wanted; seed++ {
		r := random.New(seed, "test").Rand()
		s := read(t, fmt.Sprintf("protocol=random.yaml n=%d graph=%s rounds=%d adversary=%s seed=%d dp=own:epsilon=3",
			3+r.IntN(3), []string{"ring", "path", "star"}[r.IntN(3)], 2+r.IntN(4), []string{"eavesdropper", "eavesdropper:share=0.5", "curious"}[r.IntN(3)], seed))
		s.Equations = map[string]string{"random.yaml": certtest.Protocol(r)}
		plan, err := sim.Prepare(t.Context(), s, sim.Options{})
		if err != nil { // it has no certificate
			continue
		}
		b, err := Play(t.Context(), plan.SoFar().Scenario, Options{Trials: 400})
		if played++; err != nil || b.Refutes() {
			t.Errorf("seed %d: got %+v, %v, for\n%v", seed, b, err, s)
		}
		if b.Measured > 1 {
			felt++
		}
	}
	if t.Logf("%d of %d games measured a third of the claim", felt, wanted); felt < wanted/5 {
		t.Error("too few games had any power")
	}
}

func TestALargeRunOrClaimIsPlayedSmaller(t *testing.T) {
	for _, c := range []struct {
		keys, why string
		agents    int
	}{
		{"protocol=dgd n=20 rounds=2000 dp=gaussian:epsilon=4", "too large to repeat", 20},
		{"protocol=dgd n=900 graph=ring rounds=40 dp=gaussian:epsilon=4", "too large to repeat", 8},
		{"protocol=dgd n=8100 graph=torus rounds=5 dp=gaussian:epsilon=4 adversary=curious:agents=77", "too large to repeat", 8},
		{"protocol=dgd n=4 rounds=40 dp=laplace:scale=2", "more than these trials could refute", 4},
	} {
		b, r := playOn(t, read(t, c.keys), 300)
		if b.Agents != c.agents || b.Agents*b.Rounds >= r.Agents*r.Rounds || !strings.Contains(b.Verdict, c.why) || b.Measured == 0 || b.Claimed > 4.001 || b.Refutes() {
			t.Errorf("%s: got %+v", c.keys, b)
		}
	}
}

func TestWhatTheTrialsCannotShowIsNotTested(t *testing.T) {
	for keys, want := range map[string]string{
		"dp=laplace:epsilon=40":                        "Not tested: these trials can show no ε above 3.3.",
		"dp=gaussian adversary=eavesdropper:share=0.0": "Not tested: the victim's secret did not show",
	} {
		if b, _ := playOn(t, read(t, "protocol=dgd n=3 rounds=3 "+keys), 100); !strings.HasPrefix(b.Verdict, want) {
			t.Errorf("%s: got %+v", keys, b)
		}
	}
}

// plugIn is dgd, with an account of its own. It charges for Laplace noise of scale 10, and adds that of the given scale.
func plugIn(scale float64) protocols.Protocol {
	all := protocols.All()
	dgd := all[slices.IndexFunc(all, func(p protocols.Protocol) bool { return p.Name == "dgd" })]
	return protocols.Protocol{Name: "mine", Needs: dgd.Needs, Prepare: func(s *protocols.Setting) (func(protocols.Agent) actor.Machine, error) {
		s.Accounted = true
		return func(a protocols.Agent) actor.Machine {
			a.Objective = charged{privacy.Protect(a.Objective, privacy.Laplace{Clip: 1, Scale: scale}, new(privacy.Ledger), a.Rand("noise")), a.Ledger}
			return dgd.New(a)
		}, nil
	}}
}

type charged struct {
	problem.Objective
	ledger *privacy.Ledger
}

func (c charged) Gradient(round int, x, g []float64) {
	c.Objective.Gradient(round, x, g)
	c.ledger.Spent += privacy.Laplace{Clip: 1, Scale: 10}.Epsilon(1)
}

func TestAPlugInWithTooLittleNoiseIsRefuted(t *testing.T) {
	for scale, refuted := range map[float64]bool{10: false, 2: true, 0.1: true, 1e-30: true} {
		if b, _ := playOn(t, read(t, "protocol=mine n=4 rounds=5"), 300, plugIn(scale)); b.Refutes() != refuted || strings.HasPrefix(b.Verdict, "Refuted") != refuted {
			t.Errorf("with a scale of %v, got %+v", scale, b)
		}
	}
}

func TestACancelledGameEnds(t *testing.T) {
	_, r := playOn(t, read(t, "protocol=dgd n=3 rounds=3 dp=gaussian"), 1)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Play(ctx, r.Scenario, Options{Trials: 1e6}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestAGameWithNoRoomToLearnIsRefused(t *testing.T) {
	_, r := playOn(t, read(t, "protocol=dgd n=8 rounds=30 dp=gaussian"), 1)
	_, err := Play(memory.Within(t.Context(), memory.MiB), r.Scenario, Options{Trials: 300})
	if !errors.Is(err, memory.ErrShort) || !strings.HasPrefix(err.Error(), "the game needs") {
		t.Errorf("got %v", err)
	}
}
