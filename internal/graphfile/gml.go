package graphfile

import (
	"slices"
	"strings"

	"github.com/sotto/sotto/internal/textfile"
)

// gml parses the Graph Modelling Language: lists of keys, each with a value
// or with a list in square brackets.
type gml struct {
	*lexer
	graphs   int
	directed bool
}

func readGML(b *builder) error {
	b.undeclared = map[int32]bool{}
	p := &gml{lexer: newLexer(b, false)}
	for p.kind != endOfFile {
		p.pair(0, p.topKey)
	}
	if p.directed { // the key may follow the edges
		b.arcs, b.edges = b.edges, nil
	}
	return p.err
}

// pair reads a key, and lets read take its value. If read declines, the value
// is passed over.
func (p *gml) pair(depth int, read func(key token) bool) {
	key := p.token
	if key.kind != word {
		p.unexpected("a key")
		return
	}
	p.next()
	switch {
	case read != nil && read(key):
	case p.is("["):
		p.list(depth+1, nil)
	case p.isValue():
		p.next()
	default:
		p.unexpected("the value of " + textfile.Quote(key.text))
	}
}

func (p *gml) list(depth int, read func(key token) bool) {
	p.checkDepth(depth)
	p.expect("[")
	for p.kind != endOfFile && !p.is("]") {
		p.pair(depth, read)
	}
	p.expect("]")
}

func (p *gml) topKey(key token) bool {
	if !key.is("graph") {
		return false
	}
	if p.graphs++; p.graphs > 1 {
		p.fail(p.secondGraph(key.line))
	}
	p.list(1, p.graphKey)
	return true
}

func (p *gml) graphKey(key token) bool {
	switch {
	case key.is("directed"):
		if p.directed = p.text == "1" || strings.EqualFold(p.text, "true"); !p.directed && p.text != "0" && !strings.EqualFold(p.text, "false") {
			p.unexpected("0 or 1")
		}
		p.next()
	case key.is("node"):
		if ids := p.record(key, "id"); p.err == nil {
			p.fail(p.declare(ids[0], key.line))
		}
	case key.is("edge"):
		if ids := p.record(key, "source", "target"); p.err == nil {
			p.fail(p.connect(ids[0], ids[1], false, key.line))
		}
	default:
		return false
	}
	return true
}

// record reads a list that must hold each of these keys once, and returns
// their values.
func (p *gml) record(owner token, keys ...string) []string {
	values, counts := make([]string, len(keys)), make([]int, len(keys))
	p.list(2, func(key token) bool {
		i := slices.IndexFunc(keys, key.is)
		if i >= 0 {
			values[i] = p.value("the id of a node")
			counts[i]++
		}
		return i >= 0
	})
	for i, count := range counts {
		if count != 1 {
			p.fail(p.Errorf(owner.line, "this %s needs one %s, but has %d", owner.text, keys[i], count))
		}
	}
	return values
}
