package queuetest

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
)

// Cluster is servers with JetStream that know each other. They end with the test.
type Cluster struct {
	Servers []*server.Server
	t       testing.TB
	options []server.Options
}

// StartCluster starts a cluster, and waits until it can place a stream on every
// server. Unless it is nil, change may alter each server's options.
func StartCluster(t testing.TB, size int, change func(*server.Options)) *Cluster {
	t.Helper()
	c := &Cluster{Servers: make([]*server.Server, size), t: t}
	ports, routes := make([]int, size), make([]string, size)
	for k := range size {
		ports[k] = freePort(t)
		routes[k] = fmt.Sprint("nats://127.0.0.1:", ports[k])
	}
	for k := range size {
		options := server.Options{
			ServerName: fmt.Sprint("s", k), JetStream: true, StoreDir: t.TempDir(), Port: freePort(t), Routes: server.RoutesFromStr(strings.Join(routes, ",")),
			Cluster: server.ClusterOpts{Name: "test", Host: "127.0.0.1", Port: ports[k]},
		}
		if change != nil {
			change(&options)
		}
		c.options = append(c.options, options)
		c.Restart(k)
	}
	for start := time.Now(); time.Since(start) < 3*time.Minute; time.Sleep(20 * time.Millisecond) {
		for _, s := range c.Servers {
			if len(s.JetStreamClusterPeers()) == size { // only the leader lists any
				return c
			}
		}
	}
	t.Fatal("the cluster did not form")
	return nil
}

// Restart starts a server that is down, with its store and ports.
func (c *Cluster) Restart(k int) { c.Servers[k] = Start(c.t, *c.options[k].Clone()) }

// Stop shuts a server down.
func (c *Cluster) Stop(k int) {
	c.Servers[k].Shutdown()
	c.Servers[k].WaitForShutdown()
}
