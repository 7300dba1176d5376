package audit

import (
	"encoding/json"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"go.uber.org/goleak"

	"github.com/sotto/sotto/internal/memory"
	"github.com/sotto/sotto/internal/report/reporttest"
	"github.com/sotto/sotto/internal/verdict"
	"github.com/sotto/sotto/sim"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func audit(t *testing.T, options Options, scenarios ...sim.Scenario) *Report {
	t.Helper()
	a, err := Prepare(t.Context(), scenarios, options)
	if err != nil {
		t.Fatal(err)
	}
	r, err := a.Run(t.Context())
	if err != nil || a.Done() != a.Steps() {
		t.Fatalf("%v, after %d of %d steps", err, a.Done(), a.Steps())
	}
	return r
}

func TestVerdicts(t *testing.T) {
	for _, c := range []struct {
		scenario       sim.Scenario
		attacks, words string
	}{
		{sim.Scenario{Protocol: "async-hetero"}, "subtract count replica", "Broken: with count, an eavesdropper recovers 99"},
		{sim.Scenario{Protocol: "async-hetero", Attack: "subtract"}, "subtract", "of the gradients"},
		{sim.Scenario{Protocol: "dgd", Graph: "ring", DP: "gaussian"}, "subtract replica", "Not broken by these attacks"},
		{sim.Scenario{Protocol: "dgd", Graph: "ring", Problem: "logistic:rows=1"}, "subtract replica invert", "given the regulariser, recovers a row"},
		{sim.Scenario{Protocol: "extra", Mask: "zero-sum"}, "subtract replica", "Partly broken: with subtract, an eavesdropper recovers 100% of the differences"},
		{sim.Scenario{Protocol: "consensus", Graph: "complete", Weights: "random"}, "replica probe", "Broken"},
		{sim.Scenario{Protocol: "pushsum"}, "replica", "Broken: with replica"},
		{sim.Scenario{Protocol: "dgd", Adversary: "eavesdropper:share=0"}, "subtract replica", "the adversary saw no vector"},
		{sim.Scenario{Protocol: "dgd", Adversary: "eavesdropper:share=0", Victims: []int{1}}, "subtract replica", "Not tested: an eavesdropper makes no guess"},
		{sim.Scenario{Protocol: "dgd", Adversary: "eavesdropper", Attack: "none"}, "subtract replica", "Broken"},
		{sim.Scenario{Protocol: "admm-dvp", Problem: "logistic:dim=1"}, "kkt kkt:row=true replica", "Not tested: a blind guess has the gradients already"},
		{sim.Scenario{Protocol: "dgd", Graph: "complete:keep=0.07", Adversary: "curious", Victims: []int{1, 2, 3, 4, 5}, Attack: "subtract"}, "subtract", "Partly broken"}, // a few exact gradients
		{sim.Scenario{Protocol: "dgd", Graph: "ring", Adversary: "curious:agents=0/2"}, "subtract replica", "(1 of 6 agents attacked)"},
		{sim.Scenario{Protocol: "dgd", Graph: "ring", DP: "laplace:scale=1e-9"}, "subtract replica", "per agent, no real guarantee"},
		{sim.Scenario{Protocol: "admm-dvp"}, "kkt kkt:row=true replica", "per row"},
		{sim.Scenario{Protocol: "dgd", Graph: "ring", DP: "gaussian:sigma=0.5", Attack: "subtract"}, "subtract", "of the victims' mean gradients"},
		{sim.Scenario{Protocol: "extra", Mask: "zero-sum", DP: "gaussian:sigma=0.001"}, "subtract replica", "Partly broken"},
		{sim.Scenario{Protocol: "dgd", Graph: "ring", Problem: "hinge:rows=1,dim=30", Mask: "zero-sum"}, "subtract replica invert", "Broken: with invert"},
		{sim.Scenario{Protocol: "dgd", Graph: "ring", Problem: "logistic:rows=1,dim=30", Constraint: "box:lo=-0.01,hi=0.01", Attack: "subtract"}, "subtract", "Not tested: an assumption of subtract failed: the projection"},
		{sim.Scenario{Protocol: "dgd", Graph: "ring", Faults: "bits=1"}, "subtract replica", "Not tested: an assumption of subtract failed: the payloads were rounded"},
		{sim.Scenario{Protocol: "consensus", Graph: "complete", Attack: "probe"}, "probe", "Not tested: an assumption of probe failed: (b, Ab, …) has rank 1"},
		{sim.Scenario{Protocol: "extra", Attack: "subtract:as=dgd", DP: "gaussian"}, "subtract:as=dgd", "Not tested: an assumption of subtract failed: it read"},
	} {
		c.scenario.N, c.scenario.Rounds = 6, 200
		r := audit(t, Options{Lenient: true}, c.scenario) // where replica is brief
		var attacks []string
		for _, row := range r.Rows {
			attacks = append(attacks, strings.Replace(row.Attack, briefReplica, replica, 1))
		}
		if strings.Join(attacks, " ") != c.attacks || !strings.Contains(r.Subjects[0].Verdict, c.words) {
			t.Errorf("%+v: tried %v, and said %q", c.scenario, attacks, r.Subjects[0].Verdict)
		}
	}
}

func TestARefusalEndsTheAuditUnlessItIsLenient(t *testing.T) {
	scenarios := []sim.Scenario{{Protocol: "dgd", N: 4, Rounds: 9, DP: "laplace"}, {Protocol: "admm", DP: "laplace"}}
	if _, err := Prepare(t.Context(), scenarios, Options{}); !errors.Is(err, sim.ErrInput) {
		t.Errorf("got %v, want bad input", err)
	}
	if _, err := Prepare(t.Context(), scenarios[1:], Options{Lenient: true}); !errors.Is(err, sim.ErrInput) {
		t.Errorf("with nothing left to audit, got %v", err)
	}
	if r := audit(t, Options{Lenient: true}, scenarios...); r.Subjects[1].Outcome != verdict.NotTested || !strings.Contains(r.Subjects[1].Verdict, "no gradient to add noise to") {
		t.Errorf("got %+v", r.Subjects[1])
	}
}

func TestTheStandardComparisonIsSavedWhole(t *testing.T) {
	scenarios := Papers(true)
	for k := range scenarios {
		scenarios[k].N, scenarios[k].Rounds = 4, 12
		if k != 1 && k < 16 { // one membership game of a first-order protocol is enough here
			scenarios[k].Tolerance = 1e-9
		}
	}
	r, dir := audit(t, Options{Trials: 20}, scenarios...), t.TempDir()
	var text strings.Builder
	if err := errors.Join(r.Save(dir), r.WriteText(&text)); err != nil {
		t.Fatal(err)
	}
	read := func(name string) string {
		content, err := os.ReadFile(filepath.Join(dir, name))
		if err != nil {
			t.Fatal(err)
		}
		return string(content)
	}
	var saved Report
	if err := json.Unmarshal([]byte(read("audit.json")), &saved); err != nil || len(saved.Subjects) != len(scenarios) || len(saved.Membership) != 5 {
		t.Errorf("audit.json has %d subjects and %d bounds: %v", len(saved.Subjects), len(saved.Membership), err)
	}
	if lines := strings.Count(read("audit.csv"), "\n"); lines != len(r.Rows)+1 || strings.Count(read("membership.csv"), "\n") != 6 {
		t.Errorf("audit.csv has %d lines for %d rows, or membership.csv is short", lines, len(r.Rows))
	}
	if strings.Contains(strings.ToLower(text.String()), "private") {
		t.Errorf("something is called private:\n%s", &text)
	}
	for _, series := range r.figures()[1].Series {
		if y := series.Y[slices.Index(r.figures()[1].Categories, "admm-pp")]; math.IsNaN(y) == (series.Name == "under its own noise") {
			t.Errorf("admm-pp has the distance %v under %q", y, series.Name)
		}
	}
	reporttest.Check(t, filepath.Join(dir, "report.html"))
}

func TestAnAttackWithNoRoomEndsTheAudit(t *testing.T) {
	ctx := memory.Within(t.Context(), 8*memory.MiB)
	s := sim.Scenario{Protocol: "dgd", N: 8, Rounds: 100, Adversary: "eavesdropper"}
	a, err := Prepare(ctx, []sim.Scenario{s}, Options{})
	if err != nil {
		t.Fatal(err)
	}
	if _, err := a.Run(ctx); !errors.Is(err, memory.ErrShort) || !strings.Contains(err.Error(), "the attack replica") {
		t.Errorf("got %v, and not a refusal of replica", err)
	}
}
