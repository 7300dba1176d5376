package scheduler

import (
	"slices"
	"testing"
)

func TestSpinnerBacksOffUntilALongSpinSucceeds(t *testing.T) {
	var s spinner
	var long []int
	for turn := range 20 {
		if s.shortLeft == 0 {
			long = append(long, turn)
		}
		if s.outlasts(func() bool { return true }) {
			t.Fatal("it outlasted an endless wait")
		}
	}
	if want := []int{0, 1, 3, 7, 15}; !slices.Equal(long, want) {
		t.Errorf("long spins in turns %v, want %v", long, want)
	}
	for range s.shortLeft + 1 {
		if !s.outlasts(func() bool { return false }) {
			t.Fatal("it missed the end of a wait")
		}
	}
	if s != (spinner{}) {
		t.Errorf("still wary: %+v", s)
	}
}
