package graphfile

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/sotto/sotto/internal/textfile"
)

// entry takes an entry of a matrix, which is a link from its row to its column unless it is 0.
func (b *builder) entry(row, column int32, value float64, line int) error {
	switch {
	case value == 0:
		return nil
	case b.weights != nil:
		return b.weigh(row, column, value, line)
	}
	return b.link(row, column, !b.symmetric, line)
}

// number reads the text of an entry, and notes how finely it is written.
func (b *builder) number(text string) (float64, bool) {
	if b.weights != nil {
		b.weights.notePlaces(text)
	}
	return entryValue(text)
}

// entryValue reads a number, a fraction such as 1/3, or a truth value.
func entryValue(text string) (float64, bool) {
	if value, marks := textfile.Number(text, textfile.Either); marks != 0 {
		if marks == textfile.Either && strings.Contains(text, ",") { // 1,000 is more likely to be 1
			value, _ = textfile.Number(text, textfile.Comma)
		}
		return value, true
	}
	lower := strings.ToLower(text)
	switch lower {
	case "true":
		return 1, true
	case "false":
		return 0, true
	}
	if above, below, ok := strings.Cut(text, "/"); ok {
		p, errAbove := strconv.ParseUint(above, 10, 32)
		q, errBelow := strconv.ParseUint(below, 10, 32)
		return float64(p) / float64(max(q, 1)), errAbove == nil && errBelow == nil && q > 0
	}
	value, marks := textfile.Number(strings.Replace(lower, "d", "e", 1), textfile.Point) // Fortran's 1D0
	return value, marks != 0
}

// numberNodes names the nodes of a matrix by their rows.
func (b *builder) numberNodes(size, first int) error {
	const nameBytes = 32
	if err := b.claim(nameBytes * float64(size)); err != nil {
		return err
	}
	b.names = make([]string, size)
	for i := range b.names {
		b.names[i] = strconv.Itoa(first + i)
	}
	return nil
}

// settleMatrix gives a direction to the arcs of a matrix whose format states none.
func (b *builder) settleMatrix() {
	if b.weights != nil || b.foldMutual() == allMutual || b.opts.Directed != nil {
		return
	}
	above := slices.ContainsFunc(b.arcs, func(arc [2]int32) bool { return arc[0] < arc[1] })
	below := slices.ContainsFunc(b.arcs, func(arc [2]int32) bool { return arc[0] > arc[1] })
	if above && below {
		b.Warnf(0, "the matrix is not symmetric, so each link runs one way, from its row to its column; for both ways, use %s", b.with("directed=false"))
		return
	}
	b.Warnf(0, "only one triangle of the matrix is filled, so each link is read as running both ways; for one way, use %s", b.with("directed=true"))
	b.arcs, b.edges = nil, b.arcs
}

// mutuality says how many arcs have their reverse.
type mutuality int

const (
	noneMutual mutuality = iota
	someMutual
	allMutual
)

// foldMutual turns the arcs into edges if every one has its reverse.
func (b *builder) foldMutual() mutuality {
	m := mutualityOf(b.arcs)
	if m == allMutual {
		b.edges = slices.DeleteFunc(b.arcs, func(arc [2]int32) bool { return arc[0] > arc[1] })
		b.arcs, b.symmetric = nil, true
	}
	return m
}

// mutualityOf sorts the arcs, and looks for their reverses.
func mutualityOf(arcs [][2]int32) mutuality {
	order := func(a, b [2]int32) int { return cmp.Or(cmp.Compare(a[0], b[0]), cmp.Compare(a[1], b[1])) }
	slices.SortFunc(arcs, order)
	paired, single := false, false
	for _, arc := range arcs {
		_, found := slices.BinarySearchFunc(arcs, [2]int32{arc[1], arc[0]}, order)
		paired, single = paired || found && arc[0] != arc[1], single || !found
		if paired && single {
			return someMutual
		}
	}
	if single {
		return noneMutual
	}
	return allMutual
}
