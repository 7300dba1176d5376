package queue

import (
	"fmt"
	"io"
	"net"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/sotto/sotto/internal/testenv"
)

// link is a proxy to the rig's server. It calls meddle before it passes bytes on, in
// either direction, with their count so far. If that returns false, the connection breaks.
type link struct {
	meddle func(before, after int64) bool
	passed atomic.Int64
}

// useLink has later clients of the rig connect through a proxy.
func (r *rig) useLink(meddle func(before, after int64) bool) *link {
	l, listener := &link{meddle: meddle}, must(net.Listen("tcp", "127.0.0.1:0"))
	r.Cleanup(func() { _ = listener.Close() })
	r.access.URL = listener.Addr().String()
	go func() {
		for {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			if server, err := net.Dial("tcp", r.server.Addr().String()); err == nil {
				go l.pass(client, server)
				go l.pass(server, client)
			}
		}
	}()
	return l
}

func (l *link) pass(to, from io.ReadWriteCloser) {
	defer func() { _, _ = to.Close(), from.Close() }()
	for buffer := make([]byte, 4096); ; {
		n, err := from.Read(buffer)
		if after := l.passed.Add(int64(n)); err != nil || !l.meddle(after-int64(n), after) {
			return
		}
		if _, err := to.Write(buffer[:n]); err != nil {
			return
		}
	}
}

// transferThrough sends an input file up and down a link, and a trace too. It checks
// that the bytes were sent about once, and returns what the clients said.
func transferThrough(t *testing.T, kB int, quiet time.Duration, meddle func(before, after int64) bool) *rig {
	r := newRig(t)
	r.timing.Quiet = quiet
	l := r.useLink(meddle)
	r.work(Worker{})
	once, crossed := int64(4500*kB), []int64{}
	// A server whose own disk stalls is rightly sent its pieces again, so such a sweep is repeated.
	for seed := range 3 {
		before := l.passed.Load()
		r.dispatch(fmt.Sprintf("{protocol: dgd, n: 4, every: 1, seed: %d, rounds: %d, data: %q}", seed+1, 10*kB, r.rows(kB)), t.TempDir()).matchesLocal()
		if crossed = append(crossed, l.passed.Load()-before); crossed[seed] <= once*3/2 {
			return r
		}
	}
	t.Errorf("%d bytes crossed the link in three sweeps, and about %d each would do", crossed, once)
	return r
}

func crosses(before, after, every int64) bool { return before/every != after/every }

func TestALinkThatStalls(t *testing.T) {
	const quiet = 200 * time.Millisecond
	transferThrough(t, 500, quiet, func(before, after int64) bool {
		if crosses(before, after, 400_000) {
			time.Sleep(3 * quiet) // past any wait for an answer
		}
		return true
	})
}

func TestALinkThatBreaksBeforeAnyFileIsThrough(t *testing.T) {
	r := transferThrough(t, 1500, eager, func(before, after int64) bool { return !crosses(before, after, 1_200_000) })
	if r.heard("lost the NATS server") < 4 {
		t.Errorf("the link broke only %d times", r.heard("lost the NATS server"))
	}
}

func throttle(bytesPerSecond int64) func(before, after int64) bool {
	var turn sync.Mutex
	return func(before, after int64) bool {
		turn.Lock()
		defer turn.Unlock()
		time.Sleep(time.Duration(after-before) * time.Second / time.Duration(bytesPerSecond))
		return true
	}
}

// With the usual waits, this would be a link of 17 kB/s.
func TestASlowLink(t *testing.T) { transferThrough(t, 200, 100*time.Millisecond, throttle(500_000)) }

func TestALinkOf20kBASecond(t *testing.T) {
	testenv.Long(t)
	transferThrough(t, 150, 3*time.Second, throttle(20_000))
}
