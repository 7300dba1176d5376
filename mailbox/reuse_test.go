package mailbox

import (
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/sotto/sotto/internal/testenv"
	"github.com/sotto/sotto/network"
)

// stamp is the first and the last number of an agent's payload in an exchange.
func stamp(exchange, agent int) float64 { return float64(100*exchange + agent) }

func stamped(payload []float64, exchange, agent int) bool {
	return payload[0] == stamp(exchange, agent) && payload[wide-1] == stamp(exchange, agent)
}

// Each agent writes before it reads here, and each port finishes before the next begins.
// That is the order in which a row that was freed too soon does most harm.
func TestNoWidePayloadIsWrittenOverBeforeItIsRead(t *testing.T) {
	testenv.Property(t, func(rt *rapid.T) {
		const n = 9
		frames := rapid.SampledFrom([][]*network.Graph{
			{network.Ring(n)}, {network.Ring(n), network.Star(n)}, {network.Digraph(n, 2, rand.New(rand.NewPCG(1, 2)))},
		}).Draw(rt, "frames")
		net := network.New(frames, rapid.SampledFrom([]float64{1, 0.5}).Draw(rt, "keep"), network.OutDegree, 1)
		p := New(slices.Repeat([]*network.Network{net}, rapid.IntRange(1, 3).Draw(rt, "exchanges")), wide, Faults{})
		tap, cut, tells := p.Tap(func(int, int) bool { return true }), rapid.IntRange(1, n-1).Draw(rt, "cut"), rapid.Bool().Draw(rt, "tells")
		ports, mixed := []*Port{p.Port(0, cut), p.Port(cut, n)}, make([]float64, wide)
		for exchange := range 7 {
			for _, port := range ports {
				port.Open()
				squares := 0.0
				for agent := port.first; agent < port.end; agent++ {
					out, own := port.Outbox(agent), stamp(exchange, agent)
					out[0], out[wide-1], squares = own, own, squares+2*own*own
					if exchange > 0 {
						checkInbox(rt, port.Inbox(agent), exchange-1, mixed)
					}
					if tells {
						port.Written(agent)
					}
				}
				if got := port.Seal(); got != squares {
					rt.Fatalf("the sum of squares is %v, want %v", got, squares)
				}
			}
			ports[0].Shift(ports[1], rapid.IntRange(1, n-1).Draw(rt, "boundary"))
			p.Advance(t.Context())
			if !stamped(p.Payload(cut), exchange, cut) {
				rt.Fatalf("the post shows another payload for agent %d", cut)
			}
		}
		p.Close()
		for c := range tap.Captures() {
			for _, sender := range c.Senders {
				if !stamped(c.Payload(int(sender)), c.Round*p.Phases()+c.Phase, int(sender)) {
					rt.Fatalf("the tap shows another payload for agent %d", sender)
				}
			}
		}
	})
}

func checkInbox(t *rapid.T, in *View, exchange int, mixed []float64) {
	want := 0.0
	for m := range in.Messages() {
		if want += m.Weight * stamp(exchange, m.From); !stamped(m.Payload, exchange, m.From) {
			t.Fatalf("in exchange %d, agent %d's payload reads %v", exchange, m.From, m.Payload[0])
		}
	}
	if in.Mix(mixed); mixed[0] < want-1e-9 || mixed[0] > want+1e-9 {
		t.Fatalf("the mix is %v, want %v", mixed[0], want)
	}
}

func TestARingOfWidePayloadsNeedsLittleMoreThanOneSlab(t *testing.T) {
	const n = 40
	p := New(on(network.Ring(n), 1, network.Metropolis), wide, Faults{})
	port, used := p.Port(0, n), map[*float64]bool{}
	for range 2 * n {
		port.Open()
		for agent := range n {
			used[&port.Outbox(agent)[0]] = true
			port.Written(agent)
		}
		port.Seal()
		p.Advance(t.Context())
	}
	if len(used) > n+3 {
		t.Errorf("%d agents use %d rows", n, len(used))
	}
}
