package testenv

import (
	"os"
	"runtime/debug"
	"slices"
	"testing"
)

// Long skips a test that takes more than a few seconds, unless SOTTO_LONG is set.
func Long(t testing.TB) {
	t.Helper()
	if !IsLong() {
		t.Skip("set SOTTO_LONG=1 to run the slow tests")
	}
}

// IsLong reports whether SOTTO_LONG is set.
func IsLong() bool { return os.Getenv("SOTTO_LONG") != "" }

// SkipUnderRace skips a full-size run of the whole program, which would take minutes
// under the race detector. The packages' own tests take the same code through it.
func SkipUnderRace(t testing.TB) {
	t.Helper()
	if info, ok := debug.ReadBuildInfo(); ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		t.Skip("too slow under the race detector")
	}
}
