package machine

import (
	"math/rand/v2"
	"sync"

	"github.com/sotto/sotto/actor"
	"github.com/sotto/sotto/internal/program"
	"github.com/sotto/sotto/mailbox"
	"github.com/sotto/sotto/problem"
	"github.com/sotto/sotto/protocols"
)

// machine is one agent. The fields that every round touches come first.
type machine struct {
	plan      *Plan
	slab      []float64
	objective problem.Objective
	started   bool
	warned    bool

	id         int
	setting    *protocols.Setting
	proximal   problem.Proximal
	neighbours []int32 // of this round, if the program has per-link values
	copy       *Copy   // nil in the run itself
	*draws             // nil if the program has none
}

// draws is an agent's source of random numbers, which is seeded anew for each draw.
type draws struct {
	// The uniform draws follow the run's seed. The others follow the agent's,
	// which an audit changes to redraw the noise of an otherwise equal run.
	uniform, noise program.Draws
	source         rand.PCG
	rand           *rand.Rand
}

// Prepare checks the program against a run, and returns the maker of its machines.
func (plan *Plan) Prepare(s *protocols.Setting) (func(protocols.Agent) actor.Machine, error) {
	p := plan.program
	if err := checkNetwork(p, s.Network); err != nil {
		return nil, err
	}
	if err := checkShared(p, s); err != nil {
		return nil, err
	}
	if err := plan.checkLimits(s); err != nil {
		return nil, err
	}
	_, random := p.Find(func(op program.Op) bool { return op.Code.Draws() })
	meets := plan.LinkNumbers > 0 || p.Compresses() || p.Uses(program.Degree, program.OutDegree, program.OwnWeight)
	lends := plan.dim >= lendFrom && plan.forgets()
	slabs := &sync.Pool{New: func() any { return new(make([]float64, plan.Numbers)) }}
	return func(a protocols.Agent) actor.Machine {
		m := plan.newMachine(a.Setting, a.ID, len(s.Network.Graph().In(a.ID)))
		m.objective, m.proximal = a.Objective, a.Proximal
		copy(m.own(plan.x), a.Init)
		if random {
			m.draws = &draws{uniform: program.NewDraws(s.Seed), noise: program.NewDraws(a.Seed)}
			m.rand = rand.New(&m.source)
		}
		switch {
		case meets:
			return linked{m}
		case lends:
			return &lender{m, slabs, new(m.slab)}
		}
		return m
	}, nil
}

// newMachine returns a machine that has room for so many links, and knows its fixed numbers.
func (plan *Plan) newMachine(s *protocols.Setting, id, links int) *machine {
	m := &machine{plan: plan, id: id, setting: s, slab: make([]float64, plan.Numbers+links*plan.LinkNumbers)}
	m.run(plan.setup, 0)
	return m
}

func (m *machine) own(r register) []float64 { return m.slab[r.at : r.at+r.size] }

func (m *machine) at(r register, link int) []float64 {
	at := r.at + link*r.stride
	return m.slab[at : at+r.size]
}

// begin puts the tick in the slab, where it stays until the round ends. The start
// waits for the first tick, since it needs that round's step and links.
func (m *machine) begin(t actor.Tick) {
	header := (*[headerSize]float64)(m.slab)
	header[atTime], header[atStep] = float64(t.Round), t.Step
	header[atKappa], header[atSigma] = program.Bit(t.Kappa), program.Bit(t.Sigma)
	if !m.started {
		m.started = true
		m.run(m.plan.start, 0)
	}
}

// Send implements [actor.Machine].
func (m *machine) Send(t actor.Tick, payload []float64) {
	m.begin(t)
	m.write(&m.plan.exchanges[t.Phase], payload)
}

// Estimate implements [actor.Machine]. It writes to scratch registers only.
func (m *machine) Estimate(t actor.Tick, x []float64) {
	m.begin(t)
	m.write(&m.plan.estimate, x)
}

func (m *machine) write(e *exchange, payload []float64) {
	m.run(e.compute, 0)
	for k := range e.send {
		in := &e.send[k]
		from := in.args[0]
		if in.kind == putStep {
			m.putStep(in, payload[in.offset:][:m.plan.dim])
			continue
		}
		if from.stride == 0 {
			copy(payload[in.offset:], m.own(from))
			continue
		}
		for link := range m.neighbours {
			copy(payload[e.width+link*e.linkWidth+in.offset:], m.at(from, link))
		}
	}
}

// Receive implements [actor.Machine].
func (m *machine) Receive(t actor.Tick, view *mailbox.View) {
	listen := m.plan.exchanges[t.Phase].listen
	for k := range listen {
		switch in := &listen[k]; in.kind {
		case hearMix:
			view.Mix(m.own(in.dst))
		case hearSum:
			view.Sum(m.own(in.dst))
		default:
			m.hearLinks(in, view)
		}
	}
	if t.Phase == len(m.plan.exchanges)-1 {
		m.run(m.plan.finish, 0)
	}
}

func (m *machine) hearLinks(in *instruction, view *mailbox.View) {
	perLink := m.plan.program.Round.Ops[in.op.Args[0]].Shape.Is(program.PerLink)
	for link := range m.neighbours {
		message, _ := view.From(link)
		if perLink {
			message.Payload = message.Part
		}
		copy(m.at(in.dst, link), message.Payload[in.offset:])
	}
}

// linked is the machine of a program that needs to know its links.
type linked struct{ *machine }

// Meet implements [actor.Linked].
func (m linked) Meet(_ actor.Tick, links mailbox.Neighbours) {
	m.slab[atDegree], m.slab[atOutDegree], m.slab[atOwnWeight] = float64(len(links.In)), float64(len(links.Out)), links.Self
	if m.plan.LinkNumbers == 0 {
		return
	}
	m.neighbours = links.In
	for k, neighbour := range links.In {
		frame := m.slab[m.plan.Numbers+k*m.plan.LinkNumbers:]
		frame[atWeight], frame[atSide] = links.InWeights[k], 2*program.Bit(m.id < int(neighbour))-1
	}
}

// Bytes implements [actor.Metered].
func (m linked) Bytes(t actor.Tick) int {
	bytes, bills := 0.0, m.plan.exchanges[t.Phase].bill
	for k := range bills {
		for link := range int(m.slab[atOutDegree]) {
			bytes += m.at(bills[k].args[0], link)[0]
		}
	}
	return int(bytes)
}
