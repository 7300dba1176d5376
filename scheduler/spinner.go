package scheduler

import "time"

const (
	// longSpin outlasts the waking of a parked lane. Were it shorter, a lane would
	// park while its peer wakes, and the two would take turns to sleep from then on.
	longSpin = 500 * time.Microsecond
	// shortSpin is for a busy machine, where the peer may be waiting for this very core.
	shortSpin = 10 * time.Microsecond
)

// spinner decides how long a lane watches the barrier before it parks. Each long
// spin in vain doubles the number of short ones before the next is tried.
type spinner struct{ backoff, shortLeft int }

// outlasts spins until waiting is false, and reports whether that came in time.
func (s *spinner) outlasts(waiting func() bool) bool {
	if s.shortLeft > 0 {
		s.shortLeft--
		return spin(shortSpin, waiting)
	}
	if spin(longSpin, waiting) {
		s.backoff = 0
		return true
	}
	const mostShort = 256
	s.shortLeft, s.backoff = s.backoff, min(2*s.backoff+1, mostShort)
	return false
}

func spin(limit time.Duration, waiting func() bool) bool {
	for start := time.Now(); ; {
		for range 256 {
			if !waiting() {
				return true
			}
		}
		if time.Since(start) > limit {
			return false
		}
	}
}
