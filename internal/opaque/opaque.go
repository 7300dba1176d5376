// Package opaque lets a public type carry an internal value, without making
// that value's fields and methods part of the public API.
package opaque

// Box holds a value that only this module can take out.
type Box[T any] struct{ value *T }

// Wrap puts a value in a box. Nil gets no box.
func Wrap[T any](value *T) *Box[T] {
	if value == nil {
		return nil
	}
	return &Box[T]{value}
}

// Open returns what a box holds, or nil if there is no box.
func Open[T any](box *Box[T]) *T {
	if box == nil {
		return nil
	}
	return box.value
}
