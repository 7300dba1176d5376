// Package tree reads and writes the YAML and JSON of scenarios.
//
// A scalar stays text until its reader knows what it should be, so that 1e3 can
// be an integer, and "no" or "007" a label.
package tree

import (
	"encoding/json"
	"regexp"
	"slices"
	"strings"
)

// Shape tells the three kinds of node apart.
type Shape int

// The shapes.
const (
	Scalar Shape = iota
	List
	Map
)

// Node is a scalar, a list or a map. Null is the empty scalar.
type Node struct {
	Shape Shape
	Text  string   // of a scalar
	Items []Node   // of a list, or the values of a map
	Keys  []string // of a map, in order
}

// Text returns a scalar.
func Text(text string) Node { return Node{Text: text} }

// Texts returns a list of scalars.
func Texts(texts []string) Node {
	list := Node{Shape: List}
	for _, text := range texts {
		list.Items = append(list.Items, Text(text))
	}
	return list
}

// Get returns the value of a key in a map.
func (n Node) Get(key string) (Node, bool) {
	if k := slices.Index(n.Keys, key); k >= 0 {
		return n.Items[k], true
	}
	return Node{}, false
}

// Put makes n a map, and sets a key in it.
func (n *Node) Put(key string, value Node) {
	n.Shape = Map
	if k := slices.Index(n.Keys, key); k >= 0 {
		n.Items[k] = value
	} else {
		n.Keys, n.Items = append(n.Keys, key), append(n.Items, value)
	}
}

// String returns a scalar's text, or a list or a map as one line of JSON.
func (n Node) String() string {
	if n.Shape == Scalar {
		return n.Text
	}
	var b strings.Builder
	n.writeJSON(&b)
	return b.String()
}

var (
	jsonLiteral = regexp.MustCompile(`^(-?(0|[1-9]\d*)(\.\d+)?([eE][-+]?\d+)?|true|false)$`)
	plainYAML   = regexp.MustCompile(`^[\w/][\w/.,=+-]*(:[\w/.,=+-]+)?$`)
)

func (n Node) writeJSON(b *strings.Builder) {
	if n.Shape == Scalar {
		if jsonLiteral.MatchString(n.Text) {
			b.WriteString(n.Text)
		} else {
			b.WriteString(quote(n.Text))
		}
		return
	}
	brackets := [...]string{List: "[]", Map: "{}"}[n.Shape]
	b.WriteByte(brackets[0])
	for k, item := range n.Items {
		if k > 0 {
			b.WriteString(", ")
		}
		if n.Shape == Map {
			b.WriteString(quote(n.Keys[k]) + ": ")
		}
		item.writeJSON(b)
	}
	b.WriteByte(brackets[1])
}

func quote(text string) string {
	var b strings.Builder
	encoder := json.NewEncoder(&b)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(text) // a string always encodes
	return strings.TrimSpace(b.String())
}

// YAML returns a map as a document with one line for each key.
func (n Node) YAML() string {
	var b strings.Builder
	for k, item := range n.Items {
		text := item.String()
		if item.Shape == Scalar && (!plainYAML.MatchString(text) || strings.EqualFold(text, "null")) {
			text = quote(text)
		}
		b.WriteString(n.Keys[k] + ": " + text + "\n")
	}
	return b.String()
}
