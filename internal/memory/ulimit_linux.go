package memory

import (
	"math"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"slices"
	"strconv"
	"strings"
	"syscall"
)

// ulimits returns those of ulimit -v and -d that are set. Both count addresses
// rather than pages in use, and the runtime has taken many before any run begins.
func ulimits() (found []Limit) {
	const (
		heapStep = 64 * MiB // the heap reserves addresses in such steps
		gaps     = 0.1      // of the rest, for freed stretches of the heap that are too short to use again
	)
	stacks, arenas := threadsToCome()
	for _, u := range []struct {
		resource    int
		flag, taken string
		toCome      float64
	}{
		{syscall.RLIMIT_AS, "ulimit -v", "VmSize", stacks + arenas + heapStep},
		{syscall.RLIMIT_DATA, "ulimit -d", "VmData", stacks},
	} {
		if bytes := rlimit(u.resource); !math.IsInf(bytes, 1) {
			overhead := status(u.taken)*1024 - mapped() + u.toCome
			found = append(found, Limit{Bytes: bytes, Overhead: overhead + gaps*max(bytes-overhead, 0), Name: "the " + u.flag, Fix: "raise " + u.flag})
		}
	}
	return found
}

// threadsToCome returns the addresses that the C library will set aside for the
// threads that the runtime has yet to start: a stack and a malloc arena for each.
func threadsToCome() (stacks, arenas float64) {
	const (
		spareThreads = 8 // beyond one for each core: the runtime's own, and those in system calls
		arena        = 64 * MiB
	)
	if !linksC() {
		return 0, 0
	}
	threads, stack := max(float64(runtime.GOMAXPROCS(0)+spareThreads)-status("Threads"), 1), rlimit(syscall.RLIMIT_STACK)
	if math.IsInf(stack, 1) {
		stack = 8 * MiB
	}
	if os.Getenv(mostArenas) == "1" {
		return threads * stack, 0
	}
	return threads * stack, threads * arena
}

// mostArenas names the variable that limits glibc's malloc arenas.
const mostArenas = "MALLOC_ARENA_MAX"

// SpareAddressSpace starts the program again with one malloc arena, if it runs
// under ulimit -v. Go does not use the arenas, yet glibc reserves one for each thread,
// until no address is left for the next thread's stack. Call it first in main.
func SpareAddressSpace() {
	if _, chosen := os.LookupEnv(mostArenas); chosen || math.IsInf(rlimit(syscall.RLIMIT_AS), 1) || !linksC() {
		return
	}
	if path, err := os.Executable(); err == nil {
		_ = syscall.Exec(path, os.Args, append(os.Environ(), mostArenas+"=1")) // if it fails, the arenas are counted
	}
}

// linksC reports whether the C library may be what starts the threads.
func linksC() bool {
	info, ok := debug.ReadBuildInfo()
	return !ok || !slices.Contains(info.Settings, debug.BuildSetting{Key: "CGO_ENABLED", Value: "0"})
}

// rlimit returns the soft limit on a resource, or +Inf if there is none.
func rlimit(resource int) float64 {
	var limit syscall.Rlimit
	if err := syscall.Getrlimit(resource, &limit); err != nil || limit.Cur > math.MaxInt64 {
		return math.Inf(1)
	}
	return float64(limit.Cur)
}

// status returns a number of /proc/self/status, where sizes are in KiB, or 0 if it is not there.
func status(field string) float64 {
	text, _ := os.ReadFile("/proc/self/status")
	_, rest, _ := strings.Cut(string(text), "\n"+field+":")
	digits, _, _ := strings.Cut(rest, "\n")
	number, _ := strconv.ParseFloat(strings.Trim(digits, " \tkB"), 64)
	return number
}

// mapped returns the bytes that the runtime has made usable, whether or not they are in use.
func mapped() float64 {
	sample := []metrics.Sample{{Name: "/memory/classes/total:bytes"}}
	metrics.Read(sample)
	return float64(sample[0].Value.Uint64())
}
