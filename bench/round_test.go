package bench_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/sotto/sotto/internal/kernel"
	"github.com/sotto/sotto/internal/results"
	"github.com/sotto/sotto/network"
	"github.com/sotto/sotto/scheduler"
	"github.com/sotto/sotto/sim"
)

// BenchmarkMix is one agent's mixing. Add -tags purego for the portable kernel.
func BenchmarkMix(b *testing.B) {
	for _, c := range []struct{ agents, degree, width int }{{1000, 75, 5}, {1000, 8, 6}, {50, 2, 784}} {
		b.Run(fmt.Sprintf("degree=%d/width=%d", c.degree, c.width), func(b *testing.B) {
			g := network.Digraph(c.agents, c.degree, rand.New(rand.NewPCG(1, 1)))
			w := network.New([]*network.Graph{g}, 1, network.InDegree, 1).Cursor().At(0)
			slab, mixed := make([]float64, c.agents*c.width), make([]float64, c.width)
			for i := 0; b.Loop(); i++ {
				if i == c.agents {
					i = 0
				}
				from, weights := w.Row(i)
				kernel.Mix(mixed, slab[i*c.width:], w.Self[i], slab, from, weights)
			}
		})
	}
}

var engines = []string{scheduler.Actors: "actors", scheduler.Pool: "pool"}

// BenchmarkRound is one round of all agents, without the set-up.
func BenchmarkRound(b *testing.B) {
	for _, c := range []struct {
		name string
		sim.Scenario
	}{
		{"lou", sim.Scenario{Protocol: "dgd", N: 1000, Graph: "er:p=0.075", Weights: "laplacian"}},
		{"push", sim.Scenario{N: 1000}},
		{"push-100k", sim.Scenario{N: 100_000}},
		{"varying", sim.Scenario{N: 1000, Graph: "digraph:keep=0.9"}},
		{"faults", sim.Scenario{N: 1000, Faults: "drop=0.05,delay=1", Problem: "least-absolute:rows=1"}},
	} {
		for engine, name := range engines {
			b.Run(c.name+"/"+name, func(b *testing.B) {
				c.Rounds = b.N
				r, err := sim.Run(b.Context(), c.Scenario, sim.Options{Engine: scheduler.Engine(engine), Every: b.N})
				if err != nil {
					b.Fatal(err)
				}
				if m := r.Messages; c.Faults == "" && (m.Sent == 0 || m.Delivered != m.Sent) {
					b.Fatalf("messages went missing: %+v", m)
				}
				b.ReportMetric(r.Seconds*1e9/float64(b.N), "ns/op")
				b.ReportMetric(r.Seconds*1e9/float64(b.N*r.Agents), "ns/agent")
			})
		}
	}
}

// BenchmarkMainJob is the whole of the main job: set-up, rounds, a measurement
// after each of them, and the result folder.
func BenchmarkMainJob(b *testing.B) {
	rounds := 0.0
	for b.Loop() {
		r, err := sim.Run(b.Context(), sim.Scenario{N: 1000}, sim.Options{})
		if err != nil {
			b.Fatal(err)
		}
		if err := results.Save(b.TempDir(), r); err != nil {
			b.Fatal(err)
		}
		rounds += r.Seconds
	}
	b.ReportMetric(rounds*1e9/float64(b.N), "ns-in-rounds/op")
}
