package mailbox

import (
	"slices"

	"github.com/sotto/sotto/network"
)

// Two slabs of wide payloads outgrow the cache. So an agent does not keep to a row of
// its own, but writes over a payload whose readers have all finished. On a ring that
// one was read a moment ago, and most of the second slab is never touched.

// wide is the number of numbers in a payload from which its trips to memory matter.
const wide = 1 << 12

// reuse says where the payloads lie, in a post whose two slabs serve as one.
type reuse struct {
	places [2][]int32 // each agent's row, in exchanges that take turns
	unread []int32    // the agents that have yet to read each one's payload of this exchange
}

// newReuse returns nil unless all payloads are wide and alike, and none outlasts its exchange.
func (p *Post) newReuse() *reuse {
	for _, c := range p.channels {
		if p.faulty || c.PerLink > 0 || c.Width < wide || c.Width != p.channels[0].Width {
			return nil
		}
	}
	return &reuse{[2][]int32{make([]int32, p.agents), make([]int32, p.agents)}, make([]int32, p.agents)}
}

// countReaders begins an exchange. Each agent reads its own payload too.
func (r *reuse) countReaders(in *network.Matrix) {
	for agent := range r.unread {
		r.unread[agent] = 1
	}
	for _, sender := range in.From {
		r.unread[sender]++
	}
}

// place returns the row of the slab that holds an agent's payload.
func (s *stage) place(agent int) int {
	if s.places == nil {
		return agent
	}
	return int(s.places[agent])
}

// placedInbox returns a view whose weights are for the rows in which the payloads lie.
func (port *Port) placedInbox(agent int) *View {
	now, heard := &port.post.now, &port.heard
	from, weights := now.links.in.Row(agent)
	heard.From, heard.Weight, heard.Self[0] = heard.From[:0], weights, now.links.in.Self[agent]
	for _, sender := range from {
		heard.From = append(heard.From, now.places[sender])
	}
	heard.Start[1] = int32(len(from))
	port.view.matrix, port.view.offset = heard, agent
	return &port.view
}

// takeRow gives an agent's next payload the row that was freed last.
func (port *Port) takeRow(agent int) {
	last := len(port.free) - 1
	port.post.next.places[agent], port.free = port.free[last], port.free[:last]
}

// giveRows passes on a free row for each of some agents that move to another port.
func (port *Port) giveRows(to *Port, agents int) {
	if agents > 0 {
		to.free = slices.Insert(to.free, 0, port.free[:agents]...)
		port.free = slices.Delete(port.free, 0, agents)
	}
}

// freeRows notes that an agent has finished reading. A port counts its own readers
// only, so a payload that another port reads is kept until the exchange ends.
func (port *Port) freeRows(reader int) {
	now, unread := &port.post.now, port.post.reuse.unread
	release := func(sender int) {
		if port.first <= sender && sender < port.end {
			if unread[sender]--; unread[sender] == 0 {
				port.free = append(port.free, now.places[sender])
			}
		}
	}
	from, _ := now.links.in.Row(reader)
	for _, sender := range from {
		release(int(sender))
	}
	release(reader)
}

// freeKeptRows ends an exchange. The rows are not written before all ports have ended it.
func (port *Port) freeKeptRows() {
	for sender := port.first; sender < port.end; sender++ {
		if port.post.reuse.unread[sender] > 0 {
			port.free = append(port.free, port.post.now.places[sender])
		}
	}
}
