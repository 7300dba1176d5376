// Package origin lets a scenario remember that it is of format 1, which never shrank
// a default step, and never chose replica as the attack. Those defaults cannot be written
// out when the file is read, since they depend on the run.
package origin

// Mark is embedded in a scenario. Its methods are not exported, so it adds no name to the API.
type Mark struct{ format1 bool }

func (m *Mark) mark() *Mark { return m }

// Marked is a pointer to a scenario.
type Marked interface{ mark() *Mark }

// IsFormat1 reports whether a scenario is still of format 1.
func IsFormat1(s Marked) bool { return s.mark().format1 }

// SetFormat1 says whether it is.
func SetFormat1(s Marked, is bool) { s.mark().format1 = is }
