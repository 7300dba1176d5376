// Package queuetest starts NATS servers on loopback, for tests and benchmarks.
package queuetest

import (
	"fmt"
	"math/rand/v2"
	"net"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
)

// Start starts a server that ends with the test. Unless the options say
// otherwise, it takes a free port and a new folder.
func Start(t testing.TB, options server.Options) *server.Server {
	t.Helper()
	options.Host, options.NoLog, options.NoSigs = "127.0.0.1", true, true
	options.AuthTimeout, options.TLSTimeout = 60, 60 // seconds, for a busy machine
	if options.Port == 0 {
		options.Port = freePort(t)
	}
	if options.StoreDir == "" {
		options.StoreDir = t.TempDir()
	}
	s, err := server.NewServer(&options)
	if err != nil {
		t.Fatal(err)
	}
	s.Start()
	t.Cleanup(func() { s.Shutdown(); s.WaitForShutdown() })
	if !s.ReadyForConnections(time.Minute) {
		t.Fatal("the NATS server did not start")
	}
	return s
}

// The ports lie below those that systems give to outgoing connections, one of
// which could otherwise take the port of a server that is down or has yet to start.
const firstPort, portCount = 20000, 12000

var (
	portOffset = rand.IntN(portCount) // so that other processes' tests use others
	portsTried atomic.Int64
)

// freePort returns a port that nothing listens on, and that this process has not had before.
func freePort(t testing.TB) int {
	t.Helper()
	for range portCount {
		port := firstPort + (portOffset+int(portsTried.Add(1)))%portCount
		if listener, err := net.Listen("tcp", fmt.Sprint("127.0.0.1:", port)); err == nil && listener.Close() == nil {
			return port
		}
	}
	t.Fatal("no port is free")
	return 0
}
