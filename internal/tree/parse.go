package tree

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/goccy/go-yaml"
	"github.com/goccy/go-yaml/ast"
	"github.com/goccy/go-yaml/lexer"
	"github.com/goccy/go-yaml/parser"
	"github.com/goccy/go-yaml/token"

	"github.com/sotto/sotto/internal/memory"
)

const (
	maxDepth = 32
	maxKeys  = 1000
	// maxAliased bounds the nodes that YAML aliases may add to a document.
	maxAliased = 10_000_000
)

var errDeep = fmt.Errorf("lists and maps are nested deeper than the limit of %d: flatten them", maxDepth)

// Value reads a flag's value: a list or a map if it starts with a bracket, and
// otherwise a scalar.
func Value(text string) (Node, error) {
	if text = strings.TrimSpace(text); !strings.HasPrefix(text, "[") && !strings.HasPrefix(text, "{") {
		return Text(text), nil
	}
	return Parse([]byte(text))
}

// Parse reads one YAML or JSON document.
func Parse(text []byte) (Node, error) {
	if err := jsonCost.claim(text); err != nil {
		return Node{}, err
	}
	if json.Valid(text) {
		return parseJSON(text)
	}
	if n, ok := parseLines(text); ok {
		return n, nil
	}
	if err := yamlCost.claim(text); err != nil {
		return Node{}, err
	}
	return parseYAML(string(text))
}

// put adds a key that a document must not repeat.
func (n *Node) put(key string, value Node) error {
	if _, ok := n.Get(key); ok {
		return fmt.Errorf("the key %q is given twice: keep one", key)
	}
	if len(n.Keys) == maxKeys {
		return fmt.Errorf("a map has more keys than the limit of %d", maxKeys)
	}
	n.Put(key, value)
	return nil
}

func parseJSON(text []byte) (Node, error) {
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.UseNumber()
	return readJSON(decoder, 0)
}

func readJSON(decoder *json.Decoder, depth int) (Node, error) {
	first, err := decoder.Token()
	if err != nil || first == nil {
		return Node{}, err
	}
	bracket, nested := first.(json.Delim)
	if !nested {
		return Text(fmt.Sprint(first)), nil
	}
	if depth == maxDepth {
		return Node{}, errDeep
	}
	n := Node{Shape: List}
	for decoder.More() {
		item, err := readJSON(decoder, depth+1)
		if err != nil {
			return Node{}, err
		}
		n.Items = append(n.Items, item)
	}
	if _, err = decoder.Token(); err != nil || bracket == '[' {
		return n, err
	}
	object := Node{Shape: Map}
	for k := 0; k < len(n.Items); k += 2 {
		if err := object.put(n.Items[k].Text, n.Items[k+1]); err != nil {
			return Node{}, err
		}
	}
	return object, nil
}

var keyLine = regexp.MustCompile(`^([a-z]+): `)

// parseLines reads what [Node.YAML] writes. A saved scenario can hold arrays of
// millions of numbers, which the JSON reader gets through far sooner.
func parseLines(text []byte) (n Node, ok bool) {
	for line := range bytes.Lines(text) {
		key := keyLine.FindSubmatch(line)
		if key == nil {
			return n, false
		}
		rest := bytes.TrimSpace(line[len(key[0]):])
		value, err := Text(string(rest)), error(nil)
		if json.Valid(rest) {
			value, err = parseJSON(rest)
		} else if !plainYAML.Match(rest) {
			return n, false
		}
		if err != nil || n.put(string(key[1]), value) != nil {
			return n, false
		}
	}
	return n, true
}

// linePrefix is what stands before a line's value. Text copied from a web page has
// no-break spaces there, which YAML would take for part of a key.
var linePrefix = regexp.MustCompile(`(?m)^[- \x{a0}]*(\w+:[ \x{a0}]+)?`)

func parseYAML(text string) (n Node, err error) {
	defer func() {
		if recover() != nil {
			n, err = Node{}, errors.New("this is not valid YAML or JSON: check its brackets and quotes")
		}
	}()
	text = linePrefix.ReplaceAllStringFunc(text, strings.NewReplacer("\u00a0", " ").Replace)
	tokens := lexer.Tokenize(text)
	if tooDeep(tokens) {
		return Node{}, errDeep
	}
	file, err := parser.Parse(tokens, 0)
	if err != nil {
		var syntax yaml.Error
		if errors.As(err, &syntax) && syntax.GetToken() != nil {
			err = fmt.Errorf("line %d: %s", syntax.GetToken().Position.Line, syntax.GetMessage())
		}
		return Node{}, fmt.Errorf("this is not valid YAML or JSON: %w", err)
	}
	var bodies []ast.Node
	for _, document := range file.Docs {
		if document.Body != nil && document.Body.Type() != ast.DirectiveType && document.Body.Type() != ast.CommentType {
			bodies = append(bodies, document.Body)
		}
	}
	switch len(bodies) {
	case 0:
		return Node{}, nil
	case 1:
		return (&converter{anchors: map[string]anchor{}, growth: newGrowth()}).convert(bodies[0], 0)
	}
	return Node{}, errors.New("there are several YAML documents: put each in a file of its own")
}

// tooDeep finds nesting past the limit before the YAML parser, which recurses, can run out of stack.
func tooDeep(tokens token.Tokens) bool {
	brackets, dashes := 0, 0
	for _, t := range tokens {
		switch t.Type {
		case token.SequenceStartType, token.MappingStartType:
			brackets++
		case token.SequenceEndType, token.MappingEndType:
			brackets--
		}
		if dashes++; t.Type != token.SequenceEntryType {
			dashes = 0
		}
		if max(brackets, dashes) > maxDepth {
			return true
		}
	}
	return false
}

type anchor struct {
	node Node
	size int
}

type converter struct {
	anchors        map[string]anchor
	nodes, aliased int
	growth         *memory.Growth
}

func (c *converter) convert(source ast.Node, depth int) (Node, error) {
	if c.nodes++; depth > maxDepth {
		return Node{}, errDeep
	}
	switch source := source.(type) {
	case nil, *ast.NullNode:
		return Node{}, nil
	case *ast.StringNode:
		return Text(source.Value), nil
	case *ast.LiteralNode:
		return Text(strings.TrimSpace(source.Value.Value)), nil
	case *ast.TagNode:
		return c.convert(source.Value, depth+1)
	case *ast.AnchorNode:
		before := c.nodes
		n, err := c.convert(source.Value, depth+1)
		c.anchors[source.Name.GetToken().Value] = anchor{n, c.nodes - before}
		return n, err
	case *ast.AliasNode:
		return c.alias(source.Value.GetToken())
	case *ast.SequenceNode:
		list := Node{Shape: List}
		for _, value := range source.Values {
			item, err := c.convert(value, depth+1)
			if err != nil {
				return Node{}, err
			}
			list.Items = append(list.Items, item)
		}
		return list, nil
	case ast.MapNode:
		return c.convertMap(source, depth)
	}
	return Text(source.GetToken().Value), nil
}

func (c *converter) alias(name *token.Token) (Node, error) {
	target, ok := c.anchors[name.Value]
	if !ok {
		return Node{}, fmt.Errorf("line %d: no anchor &%s comes before this alias", name.Position.Line, name.Value)
	}
	c.nodes += target.size
	if c.aliased += target.size; c.aliased > maxAliased {
		return Node{}, fmt.Errorf("line %d: aliases repeat more values than the limit of %d", name.Position.Line, maxAliased)
	}
	return target.node, c.growth.Reach(context.Background(), aliasedValueBytes*float64(c.aliased))
}

func (c *converter) convertMap(source ast.MapNode, depth int) (Node, error) {
	n, merged := Node{Shape: Map}, Node{}
	for entry := source.MapRange(); entry.Next(); {
		key := entry.Key().GetToken()
		value, err := c.convert(entry.Value(), depth+1)
		if err != nil {
			return Node{}, err
		}
		if entry.Key().IsMergeKey() && value.Shape == Map {
			merged = value
		} else if err := n.put(key.Value, value); err != nil {
			return Node{}, fmt.Errorf("line %d: %w", key.Position.Line, err)
		}
	}
	for k, key := range merged.Keys {
		if _, ok := n.Get(key); !ok {
			n.Put(key, merged.Items[k])
		}
	}
	return n, nil
}
