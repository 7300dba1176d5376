package scheduler_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/sotto/sotto/actor"
	"github.com/sotto/sotto/mailbox"
	"github.com/sotto/sotto/network"
	"github.com/sotto/sotto/scheduler"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

var engines = []scheduler.Engine{scheduler.Actors, scheduler.Pool}

// scripted is an averager that also does what a test says in each exchange.
type scripted struct {
	averager
	agent int
	sent  actor.Tick
	act   func(agent int, t actor.Tick)
}

func (m *scripted) Send(t actor.Tick, payload []float64) {
	m.sent = t
	m.averager.Send(t, payload)
}

func (m *scripted) Receive(t actor.Tick, in *mailbox.View) {
	if t != m.sent {
		panic(fmt.Sprintf("sent with %+v, but received with %+v", m.sent, t))
	}
	m.averager.Receive(t, in)
	m.act(m.agent, t)
}

// watcher notes the probed rounds.
type watcher struct {
	unwatched
	every, stopAt int
	probed        []int
}

func (w *watcher) Wants(done int) bool { return done%w.every == 0 }

func (w *watcher) Observe(done int, probed bool) bool {
	if probed {
		w.probed = append(w.probed, done)
	}
	return done != w.stopAt
}

func ring(n, phases int, act func(int, actor.Tick)) scheduler.Config {
	net := network.New([]*network.Graph{network.Ring(n)}, 1, network.Metropolis, 1)
	c := scheduler.Config{Post: mailbox.New(slices.Repeat([]*network.Network{net}, phases), 1, mailbox.Faults{}), Observer: unwatched{}}
	for i := range n {
		c.Machines = append(c.Machines, &scripted{averager: averager{[1]float64{float64(i)}}, agent: i, act: act})
	}
	return c
}

func idle(int, actor.Tick) {}

func TestTicksCarryTheSchedulesThroughEveryPhase(t *testing.T) {
	for _, engine := range engines {
		var got []actor.Tick
		c := ring(3, 2, func(agent int, t actor.Tick) {
			if agent == 2 {
				got = append(got, t)
			}
		})
		c.Rounds, c.Engine, c.Step = 2, engine, scheduler.Step{A: 1, B: 1, P: 1}
		c.Kappa, c.Sigma = scheduler.Periodic{1, 1, 2}, scheduler.Pattern{{true}, {true}, {false, true}}
		want := []actor.Tick{
			{Round: 0, Phase: 0, Step: 1, Private: actor.Private{Kappa: true}}, {Round: 0, Phase: 1, Step: 1, Private: actor.Private{Kappa: true}},
			{Round: 1, Phase: 0, Step: 0.5, Private: actor.Private{Sigma: true}}, {Round: 1, Phase: 1, Step: 0.5, Private: actor.Private{Sigma: true}},
		}
		if err := scheduler.Run(t.Context(), c); err != nil || !slices.Equal(got, want) {
			t.Errorf("engine %d: %v, with ticks %+v", engine, err, got)
		}
	}
}

func TestProbesComeWhenWantedAndAtBothEnds(t *testing.T) {
	for stopAt, want := range map[int][]int{-1: {0, 4, 8, 10}, 4: {0, 4}} {
		c, w := ring(3, 1, idle), &watcher{every: 4, stopAt: stopAt}
		c.Rounds, c.Observer = 10, w
		if err := scheduler.Run(t.Context(), c); err != nil || !slices.Equal(w.probed, want) {
			t.Errorf("%v, with probes after %v, not %v", err, w.probed, want)
		}
	}
}

func TestTenThousandAgentsEachOnItsOwnLane(t *testing.T) {
	const n, rounds = 10_000, 4
	var results [][]float64
	for _, lanes := range []int{1, 3, n} {
		c := ring(n, 1, idle)
		c.Rounds, c.Lanes = rounds, lanes
		if err := scheduler.Run(t.Context(), c); err != nil {
			t.Fatal(err)
		}
		if counts := c.Post.Counts(); counts.Sent != 2*n*rounds || counts.Delivered != counts.Sent {
			t.Errorf("%d lanes: %+v", lanes, counts)
		}
		x := make([]float64, n)
		for i, m := range c.Machines {
			m.Estimate(actor.Tick{}, x[i:i+1])
		}
		if results = append(results, x); !slices.Equal(x, results[0]) {
			t.Errorf("%d lanes give other bits than one", lanes)
		}
	}
}

func TestEveryAgentIsAGoroutine(t *testing.T) {
	const n = 500
	during := 0
	c := ring(n, 1, func(agent int, _ actor.Tick) {
		if agent == 0 {
			during = runtime.NumGoroutine()
		}
	})
	c.Rounds = 1
	if err := scheduler.Run(t.Context(), c); err != nil || during < n {
		t.Errorf("%v, with %d goroutines for %d agents", err, during, n)
	}
}

func misbehave(exit bool) {
	if exit {
		runtime.Goexit()
	}
	panic("out of order")
}

func TestACrashNamesTheAgentRoundAndStack(t *testing.T) {
	for _, engine := range engines {
		for _, lanes := range []int{1, 2, 9} {
			for _, exit := range []bool{false, true} {
				c := ring(9, 1, func(agent int, t actor.Tick) {
					if agent == 5 && t.Round == 7 {
						misbehave(exit)
					}
				})
				c.Rounds, c.Engine, c.Lanes = 100, engine, lanes
				crash, ok := errors.AsType[*actor.Crash](scheduler.Run(t.Context(), c))
				if !ok || crash.Agent != 5 || crash.Round != 7 || !strings.Contains(crash.Error(), "misbehave") {
					t.Errorf("engine %d, %d lanes, Goexit %v: %v", engine, lanes, exit, crash)
				}
			}
		}
	}
}

func TestCancellationEndsWithAProbedRound(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 40 {
		ctx, cancel := context.WithCancel(t.Context())
		n, at := 1+r.IntN(30), r.IntN(200)
		w, c := &watcher{every: 1e6, stopAt: -1}, ring(n, 1+r.IntN(2), func(_ int, t actor.Tick) {
			if t.Round == at {
				cancel()
			}
		})
		c.Rounds, c.Observer, c.Engine, c.Lanes = 1e6, w, engines[r.IntN(2)], 1+r.IntN(n)
		var listening sync.WaitGroup
		tap, stall := c.Post.Tap(func(int, int) bool { return true }), r.IntN(400)
		listening.Go(func() {
			for capture := range tap.Captures() {
				if capture.Round == stall+at {
					<-ctx.Done()
				}
			}
		})
		err := scheduler.Run(ctx, c)
		listening.Wait()
		if last := w.probed[len(w.probed)-1]; !errors.Is(err, context.Canceled) || last <= at || last > at+2 {
			t.Errorf("cancelled in round %d: %v, last probed after %d", at, err, last)
		}
		cancel()
	}
}

func TestASlowRoundIsAbandoned(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	received := 0
	c := ring(10_000, 1, func(int, actor.Tick) {
		cancel()
		received++
		time.Sleep(10 * time.Millisecond)
	})
	c.Rounds, c.Lanes, c.Engine = 1, 1, scheduler.Pool
	if err := scheduler.Run(ctx, c); !errors.Is(err, context.Canceled) || received == 10_000 {
		t.Errorf("%v, after %d agents", err, received)
	}
}
