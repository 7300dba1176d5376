package problem

import (
	"fmt"
	"slices"
)

const (
	// onlineRate is the default number of rounds in a unit of time: the paper's 100 Hz.
	onlineRate = 100
	// onlineLimit bounds every setting of an online problem, and the reciprocal
	// of one that must be positive, so that no product of them overflows.
	onlineLimit = 1e12
	// onlineSize bounds the number of samples or coordinates, over all agents.
	onlineSize = 100_000_000
)

// onlineSettings reads optional settings, and keeps the first error.
type onlineSettings struct {
	kind string
	err  error
}

func newOnlineSettings(kind string, agents int) *onlineSettings {
	s := &onlineSettings{kind: kind}
	s.count("the number of agents", &agents, 0, onlineSize)
	return s
}

func (s *onlineSettings) fail(format string, args ...any) {
	if s.err == nil {
		s.err = fmt.Errorf(s.kind+": "+format, args...)
	}
}

func (s *onlineSettings) number(name string, given *float64, fallback, least float64) float64 {
	if given == nil {
		return fallback
	}
	if !(least <= *given && *given <= onlineLimit) {
		s.fail("%s is %g: it must be from %g to %g", name, *given, least, onlineLimit)
	}
	return *given
}

func (s *onlineSettings) count(name string, given *int, fallback, most int) int {
	if given == nil {
		return fallback
	}
	if *given < 1 || *given > most {
		s.fail("%s is %d: it must be from 1 to %d", name, *given, most)
	}
	return *given
}

func (s *onlineSettings) rate(given *float64) float64 {
	return s.number("rate", given, onlineRate, 1/onlineLimit)
}

// vector checks and copies a list of n numbers.
func (s *onlineSettings) vector(name string, given []float64, n int) []float64 {
	if len(given) != n {
		s.fail("%s has %d entries: it needs %d", name, len(given), n)
	}
	for k := range given {
		s.number(fmt.Sprintf("%s[%d]", name, k), &given[k], 0, -onlineLimit)
	}
	return slices.Clone(given)
}
