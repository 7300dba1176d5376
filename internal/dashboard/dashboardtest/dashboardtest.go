// Package dashboardtest runs the dashboard's queries on a real Prometheus.
//
// Start one on the address where runs will serve, run them, and call
// [Prometheus.Await] while each is alive. No single run has every metric, so
// the answers add up over the runs, until [Prometheus.Unanswered] is empty.
package dashboardtest

import (
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/sotto/sotto/internal/dashboard"
	"github.com/sotto/sotto/internal/testenv"
	"github.com/sotto/sotto/metrics"
)

// patience is generous: Prometheus takes five seconds to find its target, even on an idle machine.
const patience = time.Minute

var client = &http.Client{Timeout: patience, Transport: &http.Transport{DisableKeepAlives: true}}

// Query is one expression of a panel, with Grafana's variables filled in.
type Query struct {
	Panel, Expr string
}

// Queries returns every query of the dashboard.
func Queries(t testing.TB) []Query {
	t.Helper()
	var board struct {
		Panels []struct {
			Title   string
			Targets []struct{ Expr string }
		}
	}
	must(t, json.Unmarshal(metrics.Dashboard(), &board))
	var queries []Query
	for _, panel := range board.Panels {
		for _, target := range panel.Targets {
			// Grafana's interval is at least four scrapes.
			queries = append(queries, Query{panel.Title, strings.ReplaceAll(target.Expr, "$__rate_interval", "4s")})
		}
	}
	if len(queries) == 0 {
		t.Fatal("the dashboard has no queries")
	}
	return queries
}

// FreeAddress returns a loopback address on which nothing listens just now.
func FreeAddress(t testing.TB) string {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	must(t, listener.Close())
	return listener.Addr().String()
}

// Prometheus is a server that runs until its test ends.
type Prometheus struct {
	t          testing.TB
	url, log   string
	unanswered []Query
}

// Start runs the installed Prometheus on a free loopback port, with the
// configuration that dashboard.Write gives for target. That must be a port of
// 127.0.0.1, on which nothing need listen yet.
func Start(t testing.TB, target string) *Prometheus {
	t.Helper()
	if !strings.HasPrefix(target, "127.0.0.1:") {
		t.Fatalf("the target %q is not on 127.0.0.1", target)
	}
	program, dir, address := testenv.Program(t, "prometheus"), t.TempDir(), FreeAddress(t)
	must(t, dashboard.Write(dir, dashboard.Options{Address: target}))
	log, err := os.Create(filepath.Join(dir, "log"))
	must(t, err)
	cmd := exec.Command(program, "--config.file=prometheus.yml", "--storage.tsdb.path=data", "--web.listen-address="+address)
	cmd.Dir, cmd.Stderr = dir, log
	must(t, cmd.Start())
	t.Cleanup(func() { _, _, _ = cmd.Process.Kill(), cmd.Wait(), log.Close() })

	p := &Prometheus{t: t, url: "http://" + address, log: log.Name(), unanswered: Queries(t)}
	p.until("Prometheus to start", func() bool { _, err := p.query("up"); return err == nil })
	return p
}

// Await waits until expr has data and returns its values. It then tries every
// query that is still unanswered.
func (p *Prometheus) Await(expr string) []float64 {
	p.t.Helper()
	var values []float64
	p.until(expr, func() bool { values = p.Values(expr); return len(values) > 0 })
	p.Unanswered()
	return values
}

// Unanswered tries the queries that have had no data so far, and returns those that still have none.
func (p *Prometheus) Unanswered() []Query {
	p.t.Helper()
	p.unanswered = slices.DeleteFunc(p.unanswered, func(q Query) bool { return len(p.Values(q.Expr)) > 0 })
	return slices.Clone(p.unanswered)
}

// Values returns the present value of each series of expr. It fails the test
// if Prometheus refuses the expression.
func (p *Prometheus) Values(expr string) []float64 {
	p.t.Helper()
	values, err := p.query(expr)
	must(p.t, err)
	return values
}

func (p *Prometheus) query(expr string) ([]float64, error) {
	response, err := client.PostForm(p.url+"/api/v1/query", url.Values{"query": {expr}})
	if err != nil {
		return nil, err
	}
	defer response.Body.Close() //nolint:errcheck // Only read.
	var reply struct {
		Error string
		Data  struct {
			Result []struct{ Value [2]json.RawMessage } // the time, and the value as a string
		}
	}
	if err := json.NewDecoder(response.Body).Decode(&reply); err != nil || response.StatusCode != http.StatusOK {
		return nil, errors.Join(fmt.Errorf("%s: %s %s", expr, response.Status, reply.Error), err)
	}
	values := make([]float64, len(reply.Data.Result))
	for i, series := range reply.Data.Result {
		if values[i], err = strconv.ParseFloat(strings.Trim(string(series.Value[1]), `"`), 64); err != nil {
			return nil, err
		}
	}
	return values, nil
}

func (p *Prometheus) until(what string, done func() bool) {
	p.t.Helper()
	for deadline := time.Now().Add(patience); !done(); time.Sleep(100 * time.Millisecond) {
		if time.Now().After(deadline) {
			log, _ := os.ReadFile(p.log)
			p.t.Fatalf("waited %v for %s. Prometheus logged:\n%s", patience, what, log)
		}
	}
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
