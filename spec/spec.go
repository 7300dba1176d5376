// Package spec declares the parts of a scenario, and reads them.
//
// A part is written kind:key=value,key=value, or {kind: ..., key: value}. Its
// [Kind] declares each parameter once; validation, defaults and the listing
// all come from that declaration.
package spec

import (
	"fmt"
	"strings"
)

// Kind declares one choice for a part of a scenario.
type Kind struct {
	Name, Doc string
	Params    []Param
}

// Param declares one parameter.
type Param struct {
	Name string
	Type Type
	// Default is the value as a user would write it. Without one, the parameter
	// is absent unless given, and Doc should say what happens then.
	Default string
	Range   Range
	Doc     string
}

// Type is the form of a parameter's value.
type Type int

// The types. A per-agent value is a number, a range lo..hi from which each
// agent draws, or a list a/b/c of which agent i takes item ⌊i·len/n⌋.
const (
	Number Type = iota
	Integer
	NumberPerAgent
	IntegerPerAgent
	Bool
	Text
	Array // lists and maps, for [Decode]
)

func (t Type) String() string {
	return [...]string{"number", "integer", "number per agent", "integer per agent", "true or false", "text", "array"}[t]
}

// Range bounds a number. The zero value allows every finite one.
type Range struct{ lo, hi bound }

type bound struct {
	words string // empty for no bound
	value float64
	open  bool
}

// Above returns the numbers greater than lo.
func Above(lo float64) Range { return Range{lo: bound{"above", lo, true}} }

// AtLeast returns the numbers from lo on.
func AtLeast(lo float64) Range { return Range{lo: bound{"at least", lo, false}} }

// Below narrows the range to the numbers less than hi.
func (r Range) Below(hi float64) Range { return Range{r.lo, bound{"below", hi, true}} }

// AtMost narrows the range to the numbers up to hi.
func (r Range) AtMost(hi float64) Range { return Range{r.lo, bound{"at most", hi, false}} }

// String returns the range in words, or nothing if it has no bound.
func (r Range) String() string {
	var words []string
	for _, b := range []bound{r.lo, r.hi} {
		if b.words != "" {
			words = append(words, fmt.Sprintf("%s %.10g", b.words, b.value))
		}
	}
	return strings.Join(words, " and ")
}

func (r Range) check(v float64) error {
	outside := func(b bound, past bool) bool { return b.words != "" && (past || b.open && v == b.value) }
	if outside(r.lo, v < r.lo.value) || outside(r.hi, v > r.hi.value) {
		return fmt.Errorf("%.10g is outside the limits: it must be %v", v, r)
	}
	return nil
}
