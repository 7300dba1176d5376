// Package catalog declares every kind of protocol, graph, problem, schedule,
// defence and adversary that a scenario can name, each once: its parameters, its
// help, and how to make it.
package catalog

import (
	"github.com/sotto/sotto/spec"
)

// Choice is one kind of a part, with what it makes.
type Choice[T any] struct {
	spec.Kind
	Is T
}

func kind[T any](name, doc string, is T, params ...spec.Param) Choice[T] {
	return Choice[T]{spec.Kind{Name: name, Doc: doc, Params: params}, is}
}

func array(name, doc string) spec.Param { return spec.Param{Name: name, Type: spec.Array, Doc: doc} }

// Kinds returns the declarations of some choices.
func Kinds[T any](choices []Choice[T]) []spec.Kind {
	all := make([]spec.Kind, len(choices))
	for k, c := range choices {
		all[k] = c.Kind
	}
	return all
}

// Part is the chosen kind of one key, with its parameters.
type Part[T any] struct {
	// Values is not embedded: its methods would be compiled again for every T, in
	// every package that reaches a Part, which adds a tenth to the whole build.
	Values spec.Values
	Choice[T]
}

// String returns the part as a flag has it.
func (p Part[T]) String() string { return p.Values.String() }

// Parse reads a part that is one of the choices.
func Parse[T any](text string, choices []Choice[T]) (Part[T], error) {
	k, values, err := spec.Parse(text, Kinds(choices)...)
	if err != nil {
		return Part[T]{}, err
	}
	return Part[T]{values, choices[k]}, nil
}
