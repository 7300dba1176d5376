// Package input marks the errors that are the fault of a user's input.
package input

import "errors"

// Err matches every error that [Bad] has marked.
var Err = errors.New("bad input")

// Bad marks an error, if there is one, and leaves its text as it is.
func Bad(err error) error {
	if err == nil {
		return nil
	}
	return marked{err}
}

type marked struct{ error }

func (m marked) Unwrap() []error { return []error{m.error, Err} }
