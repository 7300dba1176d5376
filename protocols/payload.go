package protocols

import (
	"cmp"
	"slices"

	"github.com/sotto/sotto/mailbox"
	"github.com/sotto/sotto/network"
)

// Field is one value in a payload.
type Field struct {
	Name string
	Size Size
	// Exchange is the one of the round in which it is sent, from 0.
	Exchange int
	// PerLink says that each out-neighbour gets its own value. In the slice that
	// Send fills, the exchange's other fields come first, and then these, link by link.
	PerLink bool
	// Bytes is its size if it is compressed; 0 means 8 for each number. If one field
	// is [mailbox.Metered], the machine tells the size of the whole exchange.
	Bytes int
}

// Size is how many numbers a field holds.
type Size int

// The sizes.
const (
	Vector   Size = iota // one for each dimension of the problem
	Scalar               // one
	PerAgent             // one for each agent; an agent's step depends only on its own entry
)

// Numbers returns how many numbers the field holds.
func (f Field) Numbers(agents, dim int) int {
	return [...]int{Vector: dim, Scalar: 1, PerAgent: agents}[f.Size]
}

// PayloadWidth returns the numbers that go to all out-neighbours, in the exchange that has most.
func (p Protocol) PayloadWidth(agents, dim int) int {
	width := 0
	for _, e := range p.Sizes(agents, dim) {
		width = max(width, e.Width)
	}
	return width
}

// Sizes returns the exchanges that the payload declares, without their networks.
func (p Protocol) Sizes(agents, dim int) []mailbox.Exchange {
	switch {
	case p.Width != nil:
		return []mailbox.Exchange{{Width: p.Width(agents, dim)}}
	case p.Payload == nil:
		return []mailbox.Exchange{{Width: dim}}
	}
	round := make([]mailbox.Exchange, 1)
	for _, f := range p.Payload {
		for len(round) <= f.Exchange {
			round = append(round, mailbox.Exchange{})
		}
		round[f.Exchange] = f.addTo(round[f.Exchange], f.Numbers(agents, dim))
	}
	return round
}

func (f Field) addTo(e mailbox.Exchange, numbers int) mailbox.Exchange {
	switch {
	case f.Bytes == mailbox.Metered || e.Bytes == mailbox.Metered:
		e.Bytes = mailbox.Metered
	case f.Bytes > 0 || e.Bytes > 0:
		e.Bytes = cmp.Or(e.Bytes, 8*(e.Width+e.PerLink)) + cmp.Or(f.Bytes, 8*numbers)
	}
	if e.Order == nil && e.PerLink > 0 && !f.PerLink {
		e.Order = append(make([]bool, e.Width), slices.Repeat([]bool{true}, e.PerLink)...)
	}
	if e.Order != nil {
		e.Order = append(e.Order, slices.Repeat([]bool{f.PerLink}, numbers)...)
	}
	if f.PerLink {
		e.PerLink += numbers
	} else {
		e.Width += numbers
	}
	return e
}

// Exchanges returns the exchanges of a round on the run's network.
func (p Protocol) Exchanges(net *network.Network, dim int) []mailbox.Exchange {
	sizes := p.Sizes(net.Graph().Agents(), dim)
	if p.Phases == nil {
		for k := range sizes {
			sizes[k].Network = net
		}
		return sizes
	}
	var round []mailbox.Exchange
	for k, links := range p.Phases(net.Graph()) {
		round = append(round, sizes[min(k, len(sizes)-1)])
		round[k].Network = links
	}
	return round
}
