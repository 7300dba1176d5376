package testenv

import (
	"os"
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
