package sim_test

import (
	"context"
	"reflect"
	"strings"
	"testing"

	"go.uber.org/goleak"

	"github.com/sotto/sotto/sim"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// failer is what a test and a property check have in common.
type failer interface {
	Helper()
	Fatalf(format string, args ...any)
}

// scenario reads "key=value key=value", with no space in a value.
func scenario(t failer, keys string) (s sim.Scenario) {
	t.Helper()
	for _, pair := range strings.Fields(keys) {
		key, value, _ := strings.Cut(pair, "=")
		if err := s.Set(key, value); err != nil {
			t.Fatalf("%s: %v", keys, err)
		}
	}
	return s
}

func runWith(t failer, keys string, options sim.Options) *sim.Result {
	t.Helper()
	result, err := sim.Run(context.Background(), scenario(t, keys), options)
	if err != nil {
		t.Fatalf("%s: %v", keys, err)
	}
	return result
}

func run(t failer, keys string) *sim.Result {
	t.Helper()
	return runWith(t, keys, sim.Options{Lanes: 1})
}

// sameBits reports whether two runs have the same trace and estimates.
func sameBits(a, b *sim.Result) bool {
	return reflect.DeepEqual(a.Estimates, b.Estimates) && reflect.DeepEqual(a.Trace, b.Trace)
}
