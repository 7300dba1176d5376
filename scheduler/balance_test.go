package scheduler

import (
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/sotto/sotto/actor"
	"github.com/sotto/sotto/mailbox"
	"github.com/sotto/sotto/network"
)

func shares(loads []load) (teams []int) {
	for _, l := range loads {
		teams = append(teams, l.teams)
	}
	return teams
}

func TestTeamsGoToTheFasterLanes(t *testing.T) {
	for _, c := range []struct {
		loads []load
		want  []int // nil if nothing is to move
	}{
		{[]load{{16, 100}, {16, 100}}, nil},
		{[]load{{16, 100}, {16, 107}}, nil},
		{[]load{{16, 100}, {16, 300}}, []int{24, 8}},
		{[]load{{24, 150}, {8, 50}}, []int{16, 16}},
		{[]load{{16, 200}, {16, 100}, {16, 200}}, []int{12, 24, 12}},
		{[]load{{16, time.Hour}, {16, 0}, {16, time.Hour}}, []int{1, 46, 1}},
		{[]load{{16, 0}, {16, 0}}, nil}, // a coarse clock
	} {
		after := slices.Clone(c.loads)
		if moved := even(after); moved != (c.want != nil) || moved && !slices.Equal(shares(after), c.want) {
			t.Errorf("%v: moved %v, to %v, not %v", c.loads, moved, shares(after), c.want)
		}
	}
}

func TestEveryTeamHasALaneAndEveryLaneATeam(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		loads, left := make([]load, 2+r.IntN(12)), 0
		for k := range loads {
			loads[k] = load{1 + r.IntN(40), time.Duration(r.Int64N(1 << r.IntN(50)))}
			left += loads[k].teams
		}
		before := slices.Clone(loads)
		even(loads)
		for _, l := range loads {
			left -= l.teams
		}
		if left != 0 || slices.Min(shares(loads)) < 1 {
			t.Fatalf("%v became %v", before, shares(loads))
		}
	}
}

// accumulator adds up all that it is told, in an order that shows in the bits.
type accumulator struct {
	x    []float64
	told int
}

func (m *accumulator) Send(t actor.Tick, payload []float64) {
	for k := range payload {
		payload[k] = m.x[k%len(m.x)] + float64(k)
	}
	m.note(t)
}

func (m *accumulator) Receive(t actor.Tick, in *mailbox.View) {
	in.Mix(m.x)
	for message := range in.Messages() {
		m.x[0] += floats.Sum(message.Part) / 100
	}
	m.note(t)
}

func (m *accumulator) note(t actor.Tick) {
	for _, bit := range []bool{t.Kappa, t.Sigma} {
		if m.told *= 3; bit {
			m.told++
		}
	}
}

func (m *accumulator) Estimate(actor.Tick, []float64) {}

func (m *accumulator) Bytes(t actor.Tick) int { return t.Round + m.told&7 }

// shuffler makes the lanes seem to change speed wildly, and balances them after every round.
type shuffler struct {
	nobody
	run    *run
	random *rand.Rand
	splits map[int]bool
}

func (s *shuffler) Observe(int, bool) bool {
	if s.run.loads != nil {
		for _, l := range s.run.lanes {
			l.pace.fastest = time.Duration(len(l.teams) << s.random.IntN(6))
		}
		s.run.balance()
		s.splits[len(s.run.lanes[0].teams)] = true
	}
	return true
}

func TestMovingAgentsBetweenLanesChangesNoBit(t *testing.T) {
	const n, lanes, rounds = 400, 3, 8
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(lanes))
	net := network.New([]*network.Graph{network.Ring(n), network.Star(n)}, 0.8, network.OutDegree, 1)
	for name, c := range map[string]struct {
		mailbox.Exchange
		mailbox.Faults
	}{
		"narrow":  {Exchange: mailbox.Exchange{Width: 5}},
		"wide":    {Exchange: mailbox.Exchange{Width: 50}},
		"parts":   {Exchange: mailbox.Exchange{Width: 5, PerLink: 2, Bytes: mailbox.Metered}},
		"faults":  {mailbox.Exchange{Width: 5, PerLink: 1}, mailbox.Faults{Drop: 0.2, Delay: 2, Sleep: 0.2}},
		"rounded": {mailbox.Exchange{Width: 5}, mailbox.Faults{Bits: 4}},
	} {
		c.Network = net
		outcome := func(lanes int, engine Engine) ([]actor.Machine, mailbox.Counts) {
			s, odds := &shuffler{random: rand.New(rand.NewPCG(1, 1)), splits: map[int]bool{}}, slices.Repeat([]float64{0.5}, n)
			config := Config{
				Post: mailbox.NewPost([]mailbox.Exchange{c.Exchange, c.Exchange}, c.Faults), Observer: s, Rounds: rounds,
				Kappa: Bernoulli(odds, 1), Sigma: Bernoulli(odds, 2), Engine: engine, Lanes: lanes,
			}
			for i := range n {
				config.Machines = append(config.Machines, &accumulator{x: slices.Repeat([]float64{float64(i)}, c.Width)})
			}
			s.run = newRun(t.Context(), config)
			if err := s.run.finish(); err != nil || lanes > 1 && len(s.splits) < 3 {
				t.Fatalf("%s: %v, after the splits %v", name, err, s.splits)
			}
			return config.Machines, config.Post.Counts()
		}
		want, wantCounts := outcome(1, Pool)
		for _, engine := range []Engine{Actors, Pool} {
			if got, counts := outcome(lanes, engine); !reflect.DeepEqual(got, want) || counts != wantCounts {
				t.Errorf("%s, engine %d: the agents differ, or %+v is not %+v", name, engine, counts, wantCounts)
			}
		}
	}
}
