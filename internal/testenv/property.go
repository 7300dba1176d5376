package testenv

import (
	"flag"
	"testing"

	"pgregory.net/rapid"
)

// Property checks a property on cases drawn from a fixed seed, so that a test
// run repeats. Pass -rapid.seed and -rapid.checks to search further.
func Property(t *testing.T, property func(*rapid.T)) {
	t.Helper()
	if flag.Lookup("rapid.seed").Value.String() == "0" {
		setFlag(t, "rapid.seed", "1")
	}
	rapid.Check(t, property)
}

// CostlyProperty is [Property] on its first 20 cases, except in CI and
// under SOTTO_LONG. It is not for parallel tests.
func CostlyProperty(t *testing.T, property func(*rapid.T)) {
	t.Helper()
	if checks := flag.Lookup("rapid.checks"); checks.Value.String() == checks.DefValue && !IsLong() && !inCI() {
		setFlag(t, checks.Name, "20")
		defer setFlag(t, checks.Name, checks.DefValue)
	}
	Property(t, property)
}

func setFlag(t *testing.T, name, value string) {
	t.Helper()
	if err := flag.Set(name, value); err != nil {
		t.Fatal(err)
	}
}
