package sim_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"go.uber.org/goleak"
	"pgregory.net/rapid"

	"github.com/sotto/sotto/internal/testenv"
	"github.com/sotto/sotto/mailbox"
	"github.com/sotto/sotto/metrics"
	"github.com/sotto/sotto/protocols"
	"github.com/sotto/sotto/scheduler"
	"github.com/sotto/sotto/sim"
)

const healedAt = 30

// drawStorm draws a protocol, a graph, and faults that it tolerates, which end at healedAt.
func drawStorm(t *rapid.T) (protocols.Protocol, string) {
	tolerant := slices.DeleteFunc(protocols.All(), func(p protocols.Protocol) bool { return p.Needs.Faults == 0 })
	p := tolerant[rapid.IntRange(0, len(tolerant)-1).Draw(t, "protocol")]
	pick := func(label string, choices ...string) string { return rapid.SampledFrom(choices).Draw(t, label) }
	graphs := []string{"ring:", "star:", "complete:", "er:p=0.7,"}
	faults := fmt.Sprintf("until=%d,drop=%s,delay=%s,sleep=%s", healedAt, pick("drop", "0", "0.3"), pick("delay", "0", "1", "3"), pick("sleep", "0", "0.2"))
	if p.Needs.Mass {
		graphs = append(graphs, "digraph:degree=2,")
	}
	if p.Needs.Faults&mailbox.Bits != 0 {
		faults += pick("bits", "", ",bits=4")
	}
	// The logistic loss has bounded gradients, so a small y cannot blow the run up.
	return p, fmt.Sprintf("protocol=%s n=%d seed=%d graph=%skeep=%s faults=%s init=normal problem=logistic:rows=3,c=2,rho=4 rounds=400",
		p.Name, rapid.IntRange(2, 6).Draw(t, "n"), rapid.Int().Draw(t, "seed"), pick("graph", graphs...), pick("keep", "1", "0.8"), faults)
}

func TestRunsWeatherFaultsAndRecover(t *testing.T) {
	testenv.CostlyProperty(t, func(t *rapid.T) {
		defer goleak.VerifyNone(t, goleak.IgnoreCurrent())
		p, keys := drawStorm(t)
		if p.Name == "push-diging" {
			keys += " step=constant:a=0.02"
		}
		r := runWith(t, keys, sim.Options{Lanes: 1, Every: healedAt})
		adversary := rapid.SampledFrom([]string{"none", "eavesdropper", "eavesdropper:share=0.5", "curious:agents=1"}).Draw(t, "adversary")
		other := sim.Options{Lanes: rapid.IntRange(1, 6).Draw(t, "lanes"), Engine: scheduler.Engine(rapid.IntRange(0, 1).Draw(t, "engine")), Every: healedAt}
		if !sameBits(r, runWith(t, keys+" adversary="+adversary, other)) {
			t.Fatal("the lanes, the engine or the adversary changed a bit")
		}

		storm, end := r.Trace.Rows[1].Messages, r.Messages
		if storm.Delivered+storm.Dropped > storm.Sent || storm.Sent > int64(healedAt*r.Arcs) || end.Dropped != storm.Dropped || end.Delivered+end.Dropped != end.Sent {
			t.Fatalf("the counts go from %+v to %+v", storm, end)
		}

		_, distance := r.Trace.Series(metrics.Distance)
		progress := map[string]bool{
			"consensus": r.Metrics[metrics.ConsensusError] < 1e-9,
			"pushsum":   r.Metrics[metrics.Distance] < 1e-9, // so no mass was lost
		}
		recovered, exact := progress[p.Name]
		if !exact {
			recovered = r.Metrics[metrics.Distance] < max(distance[0], distance[1])/2
		}
		if !recovered {
			t.Fatalf("the distance goes %v, and the consensus error ends at %v", distance, r.Metrics[metrics.ConsensusError])
		}
	})
}

func TestALostMessageIsNotAZero(t *testing.T) {
	for _, protocol := range []string{"consensus", "pushsum"} {
		for _, faults := range []string{"drop=0.2", "drop=0.5,delay=3,sleep=0.3", "drop=1", "sleep=1"} {
			r := run(t, "init=[[1],[1],[1],[1],[1]] graph=ring rounds=2000 protocol="+protocol+" faults="+faults)
			if got := r.Metrics[metrics.Distance]; len(r.Metrics) != 2 || got > 1e-12 {
				t.Errorf("%s under %s drifts to %v", protocol, faults, r.Estimates)
			}
		}
	}
}

func TestPushDIGingStaysExactOnABadNetwork(t *testing.T) {
	if r := run(t, "protocol=push-diging n=10 rounds=1e4 tolerance=1e-10 faults=drop=0.2,delay=2,sleep=0.1"); r.Stop != sim.StopTolerance {
		t.Errorf("it ends at %v", r.Metrics)
	}
}

func TestAnAgentThatHearsNobodyStaysFinite(t *testing.T) {
	r := runWith(t, "protocol=pushsum init=[[3],[5]] graph=explicit:directed=true,frames=[[[0,1]]] rounds=3000", sim.Options{Force: true})
	if math.Abs(r.Estimates[0][0]-3) > 1e-12 || math.Abs(r.Estimates[1][0]-4) > 1e-12 {
		t.Errorf("the estimates are %v", r.Estimates)
	}
}

func TestRoundedPayloadsTakeFewerBytes(t *testing.T) {
	// Five numbers of three bits fill two bytes, and their scale two more.
	if got := run(t, "protocol=dgd n=4 graph=ring rounds=10 faults=bits=3,until=6").Messages; got.Sent != 80 || got.Bytes != 8*(6*4+4*40) {
		t.Errorf("%+v", got)
	}
}
