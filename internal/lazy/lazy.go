// Package lazy puts off work until its result is needed, so that a command
// does not pay at start-up for files that it never reads.
package lazy

import (
	"regexp"
	"sync"
)

// Regexp is [regexp.MustCompile], done at the first call of what it returns.
func Regexp(expression string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expression) })
}
