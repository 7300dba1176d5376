package mailbox

import (
	"github.com/sotto/sotto/internal/kernel"
)

// faultyInbox decides the fate of this exchange's messages to an agent, and
// returns what it hears.
func (port *Port) faultyInbox(agent int) *View {
	s, v, heard := &port.post.now, &port.view, &port.heard
	f := s.faults
	heard.From, heard.Weight, heard.Self[0] = heard.From[:0], heard.Weight[:0], s.links.in.Self[agent]
	if f.Conserve {
		port.gatherMass(agent)
		v.heard, v.pooled = f.coming, true
	} else {
		port.gatherNewest(agent)
		v.heard, v.parts = s.slabs.numbers, s.partSlabs.numbers
	}
	now := f.place(agent, s.round)
	port.pending.Delivered += int64(f.due[now])
	f.due[now] = 0
	if f.asleep(s.round, agent) {
		return nil
	}
	heard.Start[1] = int32(len(heard.From))
	v.matrix, v.offset = heard, agent
	return v
}

// place returns the index of a round in the ring of an agent or an arc.
func (f *faults) place(owner, round int) int { return owner*(f.Delay+1) + round%(f.Delay+1) }

// send counts a message of a waking agent, and returns when it arrives.
func (port *Port) send(from, to int) int {
	f := port.post.now.faults
	arrival := f.arrives(port.post.now.round, from, to)
	port.pending.Sent++
	if arrival == never {
		port.pending.Dropped++
	} else {
		f.due[f.place(to, arrival)]++
	}
	return arrival
}

// gatherNewest picks the newest payload that has arrived on each link.
func (port *Port) gatherNewest(agent int) {
	p, f, heard := port.post, port.post.now.faults, &port.heard
	round, v := p.now.round, &port.view
	v.slots = v.slots[:0]
	all := f.graph.In(agent)
	if len(all) == 0 {
		return
	}
	firstArc, _ := f.graph.Arc(int(all[0]), agent)
	up, weights := p.now.links.in.Row(agent)
	for k, j := range all {
		arc := firstArc + k
		f.arrival[f.place(arc, round)] = never
		if len(up) == 0 || up[0] != j {
			continue
		}
		if !f.asleep(round, int(j)) {
			f.arrival[f.place(arc, round)] = port.send(int(j), agent)
		}
		if sent, ok := f.newest(arc, round); ok {
			heard.From = append(heard.From, int32(sent%p.slots*p.agents)+j)
			heard.Weight, v.slots = append(heard.Weight, weights[0]), append(v.slots, sent%p.slots)
		} else {
			heard.Self[0] += weights[0]
			v.slots = append(v.slots, missing)
		}
		up, weights = up[1:], weights[1:]
	}
}

// newest returns the last round, within the delay, whose message has arrived.
func (f *faults) newest(arc, round int) (sent int, ok bool) {
	for sent := round; sent >= max(round-f.Delay, 0); sent-- {
		if f.arrival[f.place(arc, sent)] <= round {
			return sent, true
		}
	}
	return 0, false
}

// gatherMass moves each sender's share on to its link, and from there, unless
// the message is lost, to the round in which it arrives.
func (port *Port) gatherMass(agent int) {
	p, f, heard := port.post, port.post.now.faults, &port.heard
	round, slab, width := p.now.round, p.now.slab, p.now.Width
	now := f.place(agent, round)
	if round > 0 {
		// Last round's place now serves the furthest round. If the agent slept,
		// the mass in it is still to be heard.
		last := f.place(agent, round-1)
		if slept := f.asleep(round-1, agent); slept && last != now {
			move(row(f.coming, now, width), row(f.coming, last, width))
		} else if !slept {
			clear(row(f.coming, last, width))
		}
	}
	from, weights := p.now.links.in.Row(agent)
	for k, j := range from {
		if f.asleep(round, int(j)) {
			continue
		}
		arc, _ := f.graph.Arc(int(j), agent)
		owed := row(f.owed, arc, width)
		kernel.Axpy(owed, weights[k], row(slab, int(j), width))
		if arrival := port.send(int(j), agent); arrival != never {
			move(row(f.coming, f.place(agent, arrival), width), owed)
		}
	}
	heard.From, heard.Weight = append(heard.From, int32(now)), append(heard.Weight, 1)
}

func move(to, from []float64) {
	kernel.Axpy(to, 1, from)
	clear(from)
}
