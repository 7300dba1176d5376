package sim

import (
	"cmp"
	"strings"

	"github.com/sotto/sotto/spec"
)

// choice is one kind of a part, with what it makes.
type choice[T any] struct {
	spec.Kind
	is T
}

func kind[T any](name, doc string, is T, params ...spec.Param) choice[T] {
	return choice[T]{spec.Kind{Name: name, Doc: doc, Params: params}, is}
}

func kinds[T any](choices []choice[T]) []spec.Kind {
	all := make([]spec.Kind, len(choices))
	for k, c := range choices {
		all[k] = c.Kind
	}
	return all
}

// part is the chosen kind of one key, with its parameters.
type part[T any] struct {
	spec.Values
	name string // of the kind
	is   T
}

// reader reads the parts of a scenario, and keeps the first error.
type reader struct {
	plan *Plan
	err  error
}

// read parses the text of a key, or else its default. If the run uses the key,
// the plan's scenario later gets the part with its defaults. If not, any text
// is still checked, but then warned of and ignored.
func read[T any](r *reader, used bool, key string, text *string, fallback string, choices []choice[T]) part[T] {
	k, values, err := spec.Parse(cmp.Or(strings.TrimSpace(*text), fallback), kinds(choices)...)
	switch {
	case err != nil:
		r.err = cmp.Or(r.err, about(key, err))
		return part[T]{}
	case used:
		r.plan.fills = append(r.plan.fills, func() {
			*text = values.String()
			r.plan.warnOfLongLists(key, choices[k].Kind, values)
		})
	case *text != "":
		if *text = ""; choices[k].Name != "none" {
			r.plan.unused(key)
		}
		return read(r, false, key, text, fallback, choices)
	}
	return part[T]{values, choices[k].Name, choices[k].is}
}
