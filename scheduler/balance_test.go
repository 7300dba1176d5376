package scheduler

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/sotto/sotto/actor"
	"github.com/sotto/sotto/internal/testenv"
	"github.com/sotto/sotto/mailbox"
	"github.com/sotto/sotto/network"
)

// drifter mixes, and adds its private bits to what it sends.
type drifter []float64

func (m drifter) Send(t actor.Tick, payload []float64) {
	if copy(payload, m); t.Sigma {
		payload[0]++
	}
}

func (m drifter) Receive(t actor.Tick, in *mailbox.View) {
	if in.Mix(m); t.Kappa {
		m[len(m)-1]++
	}
}

func (m drifter) Estimate(_ actor.Tick, x []float64) { copy(x, m) }

func drifters(n, width, phases int, f mailbox.Faults) Config {
	net := network.New([]*network.Graph{network.Ring(n)}, 0.8, network.Metropolis, 1)
	c := Config{
		Post: mailbox.New(slices.Repeat([]*network.Network{net}, phases), width, f), Observer: nobody{}, Rounds: 12,
		Kappa: Window(slices.Repeat([]int{4}, n), slices.Repeat([]int{2}, n), 1), Sigma: Bernoulli(slices.Repeat([]float64{0.5}, n), 2),
	}
	for i := range n {
		c.Machines = append(c.Machines, drifter(slices.Repeat([]float64{float64(i)}, width)))
	}
	return c
}

// upsetter reports made-up times for the lanes, so that they trade in every round.
type upsetter struct {
	nobody
	run  *run
	rand *rand.Rand
}

func (u *upsetter) Observe(int, bool) bool {
	for _, l := range u.run.lanes {
		l.load = load{round: comparedOver << u.rand.IntN(12)}
	}
	return true
}

func TestTradingAgentsChangesNoBit(t *testing.T) {
	traded := false
	testenv.Property(t, func(rt *rapid.T) {
		size := rapid.SampledFrom([][2]int{{7, 3}, {200, 6}, {30, 40}, {7, 4096}}).Draw(rt, "agents and width")
		phases, f := rapid.IntRange(1, 2).Draw(rt, "phases"), rapid.SampledFrom([]mailbox.Faults{{}, {}, {Drop: 0.2, Delay: 1, Sleep: 0.2}}).Draw(rt, "faults")
		alone, shared := drifters(size[0], size[1], phases, f), drifters(size[0], size[1], phases, f)
		u := &upsetter{rand: rand.New(rand.NewPCG(rapid.Uint64().Draw(rt, "seed"), 1))}
		alone.Lanes, shared.Lanes, shared.Observer = 1, rapid.IntRange(2, 3).Draw(rt, "lanes"), u
		shared.Engine = Engine(rapid.IntRange(0, 1).Draw(rt, "engine"))
		u.run = newRun(t.Context(), shared)
		before := u.run.lanes[0].to
		if one, other := Run(t.Context(), alone), u.run.finish(); one != nil || other != nil {
			rt.Fatal(one, other)
		}
		traded = traded || u.run.lanes[0].to != before
		for i, m := range alone.Machines {
			if !slices.Equal(m.(drifter), shared.Machines[i].(drifter)) || alone.Post.Counts() != shared.Post.Counts() {
				rt.Fatalf("agent %d, or the count of messages, differs from that on one lane", i)
			}
		}
	})
	if !traded {
		t.Error("no lanes traded")
	}
}

// splits returns the first lane's number of agents after each of some rounds, whose times are made up.
func splits(t *testing.T, cost func(lane, agent int) time.Duration) (agents []int) {
	c := drifters(120, 1, 1, mailbox.Faults{})
	c.Lanes = 2
	r := newRun(t.Context(), c)
	for range 100 {
		for k, l := range r.lanes {
			for agent, end := l.agents(); agent < end; agent++ {
				l.load.round += cost(k, agent) * comparedOver
			}
		}
		r.balance()
		_, end := r.lanes[0].agents()
		agents = append(agents, end)
	}
	return agents
}

func TestLanesSettleOnSharesThatSuitTheirSpeeds(t *testing.T) {
	for slowness, want := range map[[2]time.Duration]int{{1, 1}: 60, {20, 21}: 60, {1, 2}: 80, {3, 1}: 30, {1, 1000}: 110} {
		got := splits(t, func(lane, _ int) time.Duration { return slowness[lane] })[10:]
		if slices.Min(got) != want || slices.Max(got) != want {
			t.Errorf("lanes as slow as %d: the first has %v agents, want %d", slowness, got, want)
		}
	}
}

func TestAMoveThatDoesNotHelpIsSeldomTriedAgain(t *testing.T) {
	got := splits(t, func(_, agent int) time.Duration {
		if agent == 59 {
			return 1000
		}
		return 1
	})
	if away := slices.DeleteFunc(slices.Clone(got), func(agents int) bool { return agents == 60 }); len(away) > len(got)/restAfterUndo {
		t.Errorf("the first lane has %v agents", got)
	}
}
