package spec

import (
	"fmt"
	"math"
	"strconv"

	"github.com/sotto/sotto/internal/random"
	"github.com/sotto/sotto/internal/tree"
)

// Values holds the checked parameters of one part. An absent parameter reads as zero.
type Values struct {
	kind   Kind
	values map[string]*value
	agents int
	key    random.Key
}

type value struct {
	node         tree.Node
	numbers      []float64 // one number, a list, or the ends of a range
	drawn, whole bool
}

// Among returns the values as the agents of a run get them. Call it before
// [Values.For].
func (v Values) Among(agents int, seed uint64) Values {
	v.agents, v.key = agents, random.New(seed, "parameters")
	return v
}

// Has reports whether a parameter was given, or has a default.
func (v Values) Has(name string) bool { return v.values[name] != nil }

// Text returns a parameter as it was written.
func (v Values) Text(name string) string {
	if !v.Has(name) {
		return ""
	}
	return v.values[name].node.String()
}

// Bool returns a truth value.
func (v Values) Bool(name string) bool {
	truth, _ := tree.Bool(v.Text(name)) // checked when it was read
	return truth
}

// Number returns a number, or the first of a per-agent value's.
func (v Values) Number(name string) float64 {
	if !v.Has(name) {
		return 0
	}
	return v.values[name].numbers[0]
}

// Int returns an integer.
func (v Values) Int(name string) int { return int(v.Number(name)) }

// For returns one agent's value of a per-agent parameter.
func (v Values) For(agent int, name string) float64 {
	p := v.values[name]
	switch {
	case p == nil:
		return 0
	case !p.drawn:
		return p.numbers[agent*len(p.numbers)/v.agents]
	}
	lo, hi, u := p.numbers[0], p.numbers[1], v.key.Named(name).At(agent).Uniform()
	if p.whole {
		return lo + math.Floor(u*(hi-lo+1))
	}
	return lo + u*(hi-lo)
}

// Span returns the ends of a per-agent parameter that is written as a range.
func (v Values) Span(name string) (lo, hi float64, ok bool) {
	if p := v.values[name]; p != nil && p.drawn {
		return p.numbers[0], p.numbers[1], true
	}
	return 0, 0, false
}

// Len returns the number of items in an [Array] parameter, or in a per-agent list.
func (v Values) Len(name string) int {
	if p := v.values[name]; p != nil && !p.drawn {
		return max(len(p.node.Items), len(p.numbers))
	}
	return 0
}

// Fill gives an absent number a default that depends on the run.
func (v Values) Fill(name string, number float64) {
	if !v.Has(name) {
		text := strconv.FormatFloat(number, 'g', -1, 64)
		v.values[name] = &value{node: tree.Text(text), numbers: []float64{number}}
	}
}

// Decode returns an [Array] parameter as a T built of numbers, truth values,
// slices, arrays, and structs with JSON tags. An absent one is an error.
func Decode[T any](v Values, name string) (T, error) {
	if !v.Has(name) {
		var none T
		return none, fmt.Errorf("%s needs the parameter %s: add it", v.kind.Name, name)
	}
	return tree.Decode[T](v.values[name].node, name)
}

// String returns the part with its defaults, in a form that [Parse] reads.
func (v Values) String() string {
	var part tree.Node
	if v.kind.Name != "" {
		part.Put("kind", tree.Text(v.kind.Name))
	}
	for _, p := range v.kind.Params {
		if v.Has(p.Name) {
			part.Put(p.Name, v.values[p.Name].node)
		}
	}
	return tree.PartText(part)
}
