package memory

import (
	"cmp"
	"math"
	"runtime/debug"
	"slices"
	"sync"

	"github.com/KimMachineGun/automemlimit/memlimit"
	machine "github.com/pbnjay/memory"
)

// Limit is one bound on the memory of this process.
type Limit struct {
	Bytes    float64
	Overhead float64 // the part of it that the Go runtime cannot have
	Name     string  // as in "this machine's limit"
	Fix      string  // how to raise it, if the user can
}

// room returns the bytes that the Go runtime may hold.
func (l Limit) room() float64 { return l.Bytes - l.Overhead }

// processLimit returns the limit that leaves the least room. Unless the program
// has chosen a target for the garbage collector, it sets one below that room:
// by default the heap grows to twice what is live, whatever the limit.
var processLimit = sync.OnceValue(func() Limit {
	limit := slices.MinFunc(limits(), func(a, b Limit) int { return cmp.Compare(a.room(), b.room()) })
	if target := max(0.9*limit.room(), 32*MiB); debug.SetMemoryLimit(-1) == math.MaxInt64 && target < math.MaxInt64 {
		debug.SetMemoryLimit(int64(target))
	}
	return limit
})

// limits lists those that apply. There is at least one.
func limits() []Limit {
	const (
		program = 40 * MiB // the pages of the executable, and the drawing of a report
		kernel  = 0.01     // of the memory in use, for its page tables
		system  = 0.05     // of the machine, for the operating system
	)
	found := []Limit{{Bytes: math.MaxInt, Name: "the address space"}}
	if total := float64(machine.TotalMemory()); total > 0 {
		found = append(found, Limit{Bytes: total, Overhead: program + system*total, Name: "this machine's limit"})
	}
	if bytes, err := memlimit.FromCgroup(); err == nil { // the least of its own cgroup's and all above that
		found = append(found, Limit{
			Bytes: float64(bytes), Overhead: program + kernel*float64(bytes), Name: "its cgroup's limit", Fix: "give the container or job more memory",
		})
	}
	return append(found, ulimits()...)
}
