package graphfile

import (
	"slices"
	"strings"
)

// maxJoined limits the links that arise from joining groups of nodes, of which a
// short file can ask for very many.
const maxJoined = 2_000_000

// dot parses the language of Graphviz. It keeps no syntax tree and reads a
// chain of links in a loop, so only subgraphs, which are limited, use the stack.
type dot struct {
	*lexer
	directed bool
	// mentions lists the nodes named so far inside the open subgraphs.
	mentions  []int32
	subgraphs map[string]bool // the names seen so far
	joined    int64           // links between groups so far
	warned    bool
}

// side is one side of a link.
type side struct {
	nodes   []int32
	partial bool // a subgraph that has further nodes elsewhere
}

func readDOT(b *builder) error {
	p := &dot{lexer: newLexer(b, true), subgraphs: map[string]bool{}}
	p.accept("strict")
	if p.directed = p.accept("digraph"); !p.directed {
		p.expect("graph")
	}
	if p.isValue() {
		p.id()
	}
	p.block(0)
	p.accept(";")
	if p.is("graph") || p.is("digraph") || p.is("strict") {
		p.fail(b.secondGraph(p.line))
	} else if p.kind != endOfFile {
		p.unexpected("the end of the file")
	}
	return p.err
}

func (p *dot) block(depth int) {
	p.checkDepth(depth)
	p.expect("{")
	for p.kind != endOfFile && !p.is("}") {
		if !p.accept(";") {
			p.statement(depth)
		}
		if depth == 0 {
			p.mentions = p.mentions[:0]
		}
	}
	p.expect("}")
}

func (p *dot) statement(depth int) {
	if p.accept("graph") || p.accept("node") || p.accept("edge") {
		if !p.is("[") {
			p.unexpected(`"["`)
		}
		p.attributes()
		return
	}
	operator, wrong := "--", "->"
	if p.directed {
		operator, wrong = wrong, operator
	}
	from := p.side(depth, true)
	for line := p.line; p.accept(operator); line = p.line {
		to := p.side(depth, false)
		p.linkAll(from, to, line)
		from = to
	}
	if p.is(wrong) {
		p.fail(p.Errorf(p.line, "%s does not belong here: a graph takes -- and a digraph takes ->", wrong))
	}
	p.attributes()
}

func (p *dot) linkAll(from, to side, line int) {
	if from.partial || to.partial {
		p.fail(p.Errorf(line, "a link ends at a subgraph that is defined elsewhere: list its nodes in braces"))
	}
	if min(len(from.nodes), len(to.nodes)) > 1 {
		if p.joined += int64(len(from.nodes)) * int64(len(to.nodes)); p.joined > maxJoined {
			p.fail(p.Errorf(line, "joining %d nodes to %d passes the limit of %d links between subgraphs: write the links out as an edge list", len(from.nodes), len(to.nodes), maxJoined))
		}
	}
	for _, source := range from.nodes {
		for _, target := range to.nodes {
			if p.err != nil {
				return
			}
			p.fail(p.link(source, target, p.directed, line))
		}
	}
}

// side reads a subgraph or a list of nodes. If it is the first in a statement
// it may turn out to be a setting, such as rankdir=LR, which has no nodes.
func (p *dot) side(depth int, first bool) side {
	if p.is("subgraph") || p.is("{") {
		return p.subgraph(depth + 1)
	}
	var nodes []int32
	for more := true; more; more = p.accept(",") {
		line, id := p.line, p.id()
		if first && p.accept("=") {
			p.id()
			p.accept(",")
			break
		}
		for p.accept(":") {
			p.id() // a port
		}
		node, err := p.node(id, line)
		p.fail(err)
		nodes = append(nodes, node)
	}
	p.mentions = append(p.mentions, nodes...)
	return side{nodes: nodes}
}

func (p *dot) subgraph(depth int) side {
	start, name := len(p.mentions), ""
	if p.accept("subgraph") && p.isValue() {
		name = p.id()
	}
	partial := name != "" && p.subgraphs[name]
	p.subgraphs[name] = true
	if name == "" || p.is("{") {
		p.block(depth)
	}
	nodes := slices.Compact(slices.Sorted(slices.Values(p.mentions[start:])))
	p.mentions = append(p.mentions[:start], nodes...)
	return side{nodes, partial}
}

func (p *dot) attributes() {
	for p.accept("[") {
		for p.isValue() {
			line, key := p.line, p.id()
			if p.accept("=") && p.id() != "forward" && key == "dir" && p.directed && !p.warned {
				p.warned = true
				p.Warnf(line, "dir only changes how a link is drawn: a -> b is read as one arc from a to b")
			}
			_ = p.accept(",") || p.accept(";")
		}
		p.expect("]")
	}
}

// id reads a word, or strings that + joins.
func (p *dot) id() string {
	const wanted = "a name"
	if p.kind != quoted {
		return p.value(wanted)
	}
	var joined strings.Builder
	for more := true; more; more = p.accept("+") {
		joined.WriteString(p.value(wanted))
	}
	return joined.String()
}
