package bench_test

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/sotto/sotto/internal/queue"
	"github.com/sotto/sotto/internal/queue/queuetest"
	"github.com/sotto/sotto/internal/sweep"
	"github.com/sotto/sotto/scheduler"
	"github.com/sotto/sotto/sim"
)

// BenchmarkSweepSpeedUp compares a whole sweep on all cores, with its checks,
// files and report, against its bare runs in turn on one core, on the same engine.
func BenchmarkSweepSpeedUp(b *testing.B) {
	for engine, name := range engines {
		b.Run(name, func(b *testing.B) { speedUp(b, sim.Options{Engine: scheduler.Engine(engine), Lanes: 1}) })
	}
}

func speedUp(b *testing.B, options sim.Options) {
	const seeds = 20
	grid := sweep.Grid{Base: sim.Scenario{Protocol: "pushsum-hetero", Rounds: 2000}, Seeds: seeds, Options: options}
	if err := grid.Vary("n", "200", "400"); err != nil {
		b.Fatal(err)
	}
	var inTurn, swept time.Duration
	for b.Loop() {
		cores, start := runtime.GOMAXPROCS(1), time.Now()
		for run := range grid.Runs() {
			s := grid.Base
			s.N, s.Seed = 200*(1+run/seeds), new(run)
			if _, err := sim.Run(b.Context(), s, options); err != nil {
				b.Fatal(err)
			}
		}
		inTurn += time.Since(start)
		runtime.GOMAXPROCS(cores)

		start = time.Now()
		if results, err := sweep.Run(b.Context(), grid, b.TempDir()); err != nil || results.Finished != grid.Runs() {
			b.Fatal(results, err)
		}
		swept += time.Since(start)
	}
	b.ReportMetric(inTurn.Seconds()/swept.Seconds(), "speed-up")
	b.ReportMetric(inTurn.Seconds()*1000/float64(b.N*grid.Runs()), "ms/run")
}

// BenchmarkSweepOverNATS gives the time that a run takes over a server on loopback,
// less what it takes in the process. Runs go one at a time, with the shortest
// trace and with one of the default length.
func BenchmarkSweepOverNATS(b *testing.B) {
	address := queue.Server{URL: queuetest.Start(b, server.Options{JetStream: true}).ClientURL()}
	connect := func() *queue.Client {
		client, err := queue.Connect(b.Context(), address, queue.Timing{}, func(news string) { b.Error(news) })
		if err != nil {
			b.Fatal(err)
		}
		b.Cleanup(client.Close)
		return client
	}
	dispatcher, worker, ended := connect(), connect(), make(chan error)
	go func() { ended <- worker.Work(b.Context(), queue.Worker{Jobs: 1}) }()
	b.Cleanup(func() {
		if err := <-ended; !errors.Is(err, context.Canceled) {
			b.Error(err)
		}
	})

	for _, rows := range []int{2, 2000} {
		b.Run(fmt.Sprint("rows=", rows), func(b *testing.B) {
			grid := sweep.Grid{Base: sim.Scenario{Protocol: "dgd", N: 4, Rounds: rows - 1}, Seeds: 200}
			var here, there time.Duration
			for b.Loop() {
				here += timeRuns(b, grid, func(ctx context.Context, s *sweep.Sweep) error { return s.RunHere(ctx) })
				there += timeRuns(b, grid, dispatcher.Dispatch)
			}
			runs := float64(b.N * grid.Runs())
			b.ReportMetric(there.Seconds()*1000/runs, "ms/run")
			b.ReportMetric((there-here).Seconds()*1000/runs, "overhead-ms/run")
		})
	}
}

func timeRuns(b *testing.B, grid sweep.Grid, do func(context.Context, *sweep.Sweep) error) time.Duration {
	s, err := sweep.Open(b.Context(), grid, b.TempDir(), 1)
	if err != nil {
		b.Fatal(err)
	}
	defer s.Close()
	start := time.Now()
	if err := do(b.Context(), s); err != nil {
		b.Fatal(err)
	}
	took := time.Since(start)
	if results, err := s.Tabulate(b.Context()); err != nil || results.Finished != grid.Runs() {
		b.Fatal(results, err)
	}
	return took
}
