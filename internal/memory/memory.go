// Package memory says how much memory this process may use, and refuses work
// that would pass it.
//
//  1. Call [Claim] before taking much memory.
//  2. Do each of several pieces of work that run at once inside [Share], so that
//     they take turns when they do not fit together.
package memory

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"runtime/metrics"
)

// Sizes in bytes.
const (
	MiB = 1 << 20
	GiB = 1 << 30
)

// ErrShort matches every refusal for want of memory. A larger machine may take the same work.
var ErrShort = errors.New("not enough memory")

// Need is memory that is about to be taken, on top of what is in use.
type Need struct {
	Bytes float64
	What  string // needs it, as in "the run"
	Fix   string // how to need less, as in "use fewer agents"
}

// Shortage is the error of a need that does not fit. It matches [ErrShort].
type Shortage struct {
	Need
	Limit Limit
	Left  float64 // the bytes that the limit leaves
}

func (s *Shortage) Error() string {
	text := fmt.Sprintf("%s needs about %s of memory, and %s of %s leaves %s: %s", s.What, size(s.Bytes), s.Limit.Name, size(s.Limit.Bytes), size(s.Left), s.Fix)
	if s.Limit.Fix != "" {
		text += "; or " + s.Limit.Fix
	}
	return text
}

// Is makes the error match [ErrShort].
func (*Shortage) Is(target error) bool { return target == ErrShort }

func size(bytes float64) string {
	if bytes < GiB {
		return fmt.Sprintf("%.0f MiB", bytes/MiB)
	}
	return fmt.Sprintf("%.1f GiB", bytes/GiB)
}

// Claim returns a [*Shortage] if the need does not fit. Inside [Share], the need
// replaces any earlier one of the same work, and if it fits only once other work
// has ended, the context ends.
func Claim(ctx context.Context, need Need) error {
	if budget, ok := ctx.Value(budgetKey{}).(Limit); ok && need.Bytes > budget.room() {
		return &Shortage{need, budget, budget.room()}
	}
	if work, shares := ctx.Value(shareKey{}).(*share); shares {
		return work.claim(need)
	}
	return check(need, processLimit())
}

// MakeRoom collects the garbage if bytes that were claimed would not fit beside it.
// Left to itself, the collector starts only once a large block has been taken.
func MakeRoom(bytes float64) {
	if bytes >= MiB {
		fits(bytes, processLimit())
	}
}

// check refuses a need that does not fit beside what is in use.
func check(need Need, limit Limit) error {
	if fits(need.Bytes, limit) {
		return nil
	}
	return &Shortage{need, limit, max(limit.room()-inUse(), 0)}
}

// fits reports whether there is room for so many more bytes, if need be once the garbage is gone.
func fits(bytes float64, limit Limit) bool {
	spare := limit.room() - bytes
	if spare >= 0 && inUse() > spare {
		debug.FreeOSMemory()
	}
	return inUse() <= spare
}

// inUse returns the bytes that the Go runtime holds and cannot hand out again.
func inUse() float64 {
	samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}, {Name: "/memory/classes/heap/free:bytes"}}
	metrics.Read(samples)
	return float64(samples[0].Value.Uint64() - samples[1].Value.Uint64() - samples[2].Value.Uint64())
}

type budgetKey struct{}

// Within returns a context in which no single need may pass so many bytes, whatever the process has.
func Within(ctx context.Context, bytes float64) context.Context {
	return context.WithValue(ctx, budgetKey{}, Limit{Bytes: bytes, Name: "its budget"})
}
