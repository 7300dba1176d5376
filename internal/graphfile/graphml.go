package graphfile

import (
	"encoding/xml"
	"errors"
	"io"
	"strings"

	"github.com/sotto/sotto/internal/textfile"
)

// graphML is the reading of a GraphML file. Nested graphs are flattened.
type graphML struct {
	*builder
	open   []scope
	graphs int
}

// scope is an open element.
type scope struct {
	name     string
	directed bool // for a graph, the default of its edges
}

func readGraphML(b *builder) error {
	const tagBytes = 40 // for each byte of a tag that is all attributes
	if err := b.ClaimParts(b.ctx, "<", tagBytes); err != nil {
		return err
	}
	b.undeclared = map[int32]bool{}
	p := &graphML{builder: b}
	decoder := xml.NewDecoder(strings.NewReader(b.Text))
	decoder.Entity = xml.HTMLEntity
	// The text is UTF-8 by now, whatever its declaration says.
	decoder.CharsetReader = func(_ string, text io.Reader) (io.Reader, error) { return text, nil }
	for b.ctx.Err() == nil {
		line, _ := decoder.InputPos()
		next, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			break
		}
		if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
			return b.Errorf(syntax.Line, "the XML is truncated or malformed: %.100s", syntax.Msg)
		} else if err != nil {
			return b.Errorf(line, "%w", err)
		}
		switch element := next.(type) {
		case xml.StartElement:
			if err := p.start(element, line); err != nil {
				return err
			}
		case xml.EndElement:
			p.open = p.open[:len(p.open)-1]
		}
	}
	return b.ctx.Err()
}

func (p *graphML) start(element xml.StartElement, line int) (err error) {
	own := scope{name: element.Name.Local}
	var parent scope
	if len(p.open) > 0 {
		parent = p.open[len(p.open)-1]
	}
	switch {
	case len(p.open) == maxDepth:
		return p.Errorf(line, "nesting passes the limit of %d levels", maxDepth)
	case len(p.open) == 0 && own.name != "graphml":
		return unsupported("XML with the root " + textfile.Quote(own.name))(p.builder)
	case parent.name == "data" || parent.name == "default":
		own.name = "data" // a user's own elements, whatever they are called
	case own.name == "graph":
		if parent.name == "graphml" {
			p.graphs++
		}
		if p.graphs > 1 {
			return p.secondGraph(line)
		}
		own.directed, err = p.choice(element, "edgedefault", false, line)
	case parent.name == "graph":
		err = p.member(element, parent.directed, line)
	}
	p.open = append(p.open, own)
	return err
}

// member reads a child of a graph.
func (p *graphML) member(element xml.StartElement, directed bool, line int) error {
	switch element.Name.Local {
	case "node":
		id := attribute(element, "id")
		if id == "" {
			return p.Errorf(line, "this node needs an id")
		}
		return p.declare(id, line)
	case "edge":
		source, target := attribute(element, "source"), attribute(element, "target")
		if source == "" || target == "" {
			return p.Errorf(line, "this edge needs a source and a target")
		}
		directed, err := p.choice(element, "directed", directed, line)
		if err != nil {
			return err
		}
		return p.connect(source, target, directed, line)
	case "hyperedge":
		return p.Errorf(line, "a hyperedge is not a link: replace it with edges")
	}
	return nil
}

// choice reads an attribute that says whether edges are directed.
func (p *graphML) choice(element xml.StartElement, name string, absent bool, line int) (bool, error) {
	switch value := attribute(element, name); strings.ToLower(value) {
	case "":
		return absent, nil
	case "directed", "true", "1":
		return true, nil
	case "undirected", "false", "0":
		return false, nil
	default:
		return false, p.Errorf(line, "%s=%s is unknown: edgedefault is directed or undirected, and directed is true or false", name, textfile.Quote(value))
	}
}

func attribute(element xml.StartElement, name string) string {
	for _, a := range element.Attr {
		if a.Name.Local == name && a.Name.Space == "" {
			return strings.TrimSpace(a.Value)
		}
	}
	return ""
}
