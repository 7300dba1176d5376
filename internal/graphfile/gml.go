package graphfile

import (
	"slices"
	"strings"

	"github.com/sotto/sotto/internal/textfile"
)

// gml parses the Graph Modelling Language: lists of keys, each with a value
// or with a list in square brackets. Its own keys are in lower case, so ID and
// Source are a user's attributes, unless they stand in for a missing id or source.
type gml struct {
	*lexer
	graphs   int
	directed bool
	stated   bool // by the key directed in lower case
}

// opens reports whether a key starts the list of this name.
func (p *gml) opens(key token, name string) bool {
	return key.text == name || key.is(name) && p.is("[")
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
	if !p.opens(key, "graph") {
		return false
	}
	if p.graphs++; p.graphs > 1 {
		p.fail(p.secondGraph(key.line))
	}
	p.list(1, p.graphKey)
	return true
}

func (p *gml) graphKey(key token) bool {
	yes, no := p.text == "1" || strings.EqualFold(p.text, "true"), p.text == "0" || strings.EqualFold(p.text, "false")
	switch {
	case key.text == "directed", key.is("directed") && !p.stated && (yes || no):
		if !yes && !no {
			p.unexpected("0 or 1")
		}
		p.directed, p.stated = yes, key.text == "directed"
		p.next()
	case p.opens(key, "node"):
		if ids := p.record(key, "id"); p.err == nil {
			p.fail(p.declare(ids[0], key.line))
		}
	case p.opens(key, "edge"):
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
	type sighting struct {
		value string
		count int
	}
	exact, otherCase := make([]sighting, len(keys)), make([]sighting, len(keys))
	p.list(2, func(key token) bool {
		switch i := slices.IndexFunc(keys, key.is); {
		case i >= 0 && key.text == keys[i]:
			exact[i] = sighting{p.value("the id of a node"), exact[i].count + 1}
		case i >= 0 && p.isValue():
			otherCase[i] = sighting{p.value("the id of a node"), otherCase[i].count + 1}
		default:
			return false
		}
		return true
	})
	var values []string
	for i, found := range exact {
		if found.count == 0 {
			found = otherCase[i]
		}
		if found.count != 1 {
			p.fail(p.Errorf(owner.line, "this %s needs one %s, but has %d", owner.text, keys[i], found.count))
		}
		values = append(values, found.value)
	}
	return values
}
