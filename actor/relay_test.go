package actor_test

import (
	"fmt"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"go.uber.org/goleak"

	"github.com/sotto/sotto/actor"
	"github.com/sotto/sotto/mailbox"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// sender is a machine that calls itself in Send.
type sender func(t actor.Tick)

func (s sender) Send(t actor.Tick, _ []float64)  { s(t) }
func (sender) Receive(actor.Tick, *mailbox.View) {}
func (sender) Estimate(actor.Tick, []float64)    {}

func relayOf(agents int, send func(agent, round int)) *actor.Relay {
	r := new(actor.Relay)
	for k := range agents {
		r.Add(sender(func(t actor.Tick) { send(k, t.Round) }))
	}
	return r
}

// drive delivers until the relay ends, on a goroutine that a Goexit may end.
func drive(r *actor.Relay, rounds int, allow func(agent, round int) bool) *actor.Delivery {
	d := &actor.Delivery{Out: []float64{0}}
	address := func(k int) bool {
		d.Agent = k
		return allow(k, d.Next.Round)
	}
	var driver sync.WaitGroup
	driver.Go(func() {
		for d.Next.Round < rounds && r.Deliver(d, address) {
			d.Next.Round++
		}
	})
	driver.Wait()
	return d
}

func always(int, int) bool { return true }

func goroutineName() string {
	stack := make([]byte, 64)
	name, _, _ := strings.Cut(string(stack[:runtime.Stack(stack, false)]), " [")
	return name
}

func TestEachAgentKeepsItsOwnGoroutineAndItsTurn(t *testing.T) {
	for _, agents := range []int{0, 1, 2, 3, 20} {
		rounds := 2*agents + 3 // in which every agent sits in every seat, on both laps
		var turns []int
		agentOn := map[string]int{}
		r := relayOf(agents, func(agent, round int) {
			turns = append(turns, round*agents+agent)
			if earlier, seen := agentOn[goroutineName()]; seen && earlier != agent {
				t.Errorf("agents %d and %d share a goroutine", earlier, agent)
			}
			agentOn[goroutineName()] = agent
		})
		drive(r, rounds, always)
		r.Stop()
		if len(turns) != agents*rounds || !slices.IsSorted(turns) || len(agentOn) != agents {
			t.Errorf("%d agents ran on %d goroutines, in the order %v", agents, len(agentOn), turns)
		}
	}
}

// The agents change seats in every round, so each round and agent ends the relay in another state.
func TestARelayEndsCleanlyAtAnyDelivery(t *testing.T) {
	for agents := 1; agents <= 5; agents++ {
		for last := range agents * (2*agents + 3) {
			for _, way := range []string{"refusal", "panic", "Goexit"} {
				t.Run(fmt.Sprintf("%s at delivery %d to %d agents", way, last, agents), func(t *testing.T) {
					endAt(t, agents, last, way)
				})
			}
		}
	}
}

func endAt(t *testing.T, agents, last int, way string) {
	finished := 0
	r := relayOf(agents, func(int, int) {
		switch {
		case finished < last:
			finished++
		case way == "Goexit":
			runtime.Goexit()
		default:
			panic(way)
		}
	})
	d := drive(r, last+2, func(int, int) bool { return way != "refusal" || finished < last })
	r.Stop()
	if finished != last || d.Next.Round != last/agents || (d.Crash == nil) != (way == "refusal") {
		t.Fatalf("it ended in round %d, after %d deliveries, with %v", d.Next.Round, finished, d.Crash)
	}
	if c := d.Crash; c != nil && (c.Agent != last%agents || c.Round != last/agents || !strings.Contains(c.Cause, way)) {
		t.Errorf("the crash is %v", c)
	}
}

func TestARelayCanChangeHands(t *testing.T) {
	for rounds := range 9 {
		r := relayOf(3, func(agent, round int) {
			if agent == 1 && round == rounds {
				panic("at last")
			}
		})
		for round := range rounds + 1 {
			d := &actor.Delivery{Out: []float64{0}, Next: actor.Tick{Round: round}}
			var caller sync.WaitGroup
			caller.Go(func() { r.Deliver(d, func(int) bool { return true }) })
			if caller.Wait(); (d.Crash != nil) != (round == rounds) {
				t.Errorf("the delivery of round %d of %d has the crash %v", round, rounds, d.Crash)
			}
		}
		r.Stop()
	}
}

func TestARelayThatEndsLeavesAnEarlierDeliveryAlone(t *testing.T) {
	everyone, earlier := func(int) bool { return true }, &actor.Delivery{Out: []float64{0}}
	ending := relayOf(3, func(int, int) {})
	ending.Deliver(earlier, everyone)
	busy := relayOf(1, func(int, int) {
		ending.Deliver(new(actor.Delivery), func(k int) bool { return k == 0 })
		ending.Stop()
	})
	busy.Deliver(earlier, everyone)
	if busy.Stop(); earlier.Crash != nil {
		t.Errorf("no machine failed, but the crash is %v", earlier.Crash)
	}
}

func TestAPanicOutsideTheMachinesReachesTheCaller(t *testing.T) {
	for failing := range 9 {
		r, d := relayOf(4, func(int, int) {}), new(actor.Delivery)
		caught := func() (message string) {
			defer func() { message = fmt.Sprint(recover()) }()
			for d.Next.Round < 20 && r.Deliver(d, func(k int) bool {
				if k == 2 && d.Next.Round == failing {
					panic("no such address")
				}
				return true
			}) {
				d.Next.Round++
			}
			return ""
		}()
		if r.Stop(); !strings.Contains(caught, "no such address") || d.Crash != nil {
			t.Errorf("in round %d the caller caught %q, and the crash is %v", failing, caught, d.Crash)
		}
	}
}
