package dashboardtest

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
)

// A stand-in serves the metrics' names, first without a guarantee and then with one.
func TestQueriesOnAStandIn(t *testing.T) {
	var guaranteed atomic.Bool
	var scrapes atomic.Int64
	exporter := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "text/plain; version=0.0.4")
		n := scrapes.Add(1)
		for name := range strings.FieldsSeq(`distance consensus_error objective_gap average_gap loss accuracy regret dynamic_regret
			violation agents attack_leaked attack_relative_error attack_cosine run_info{protocol="dgd"}
			rounds_total messages_total messages_delivered_total messages_dropped_total sent_bytes_total`) {
			fmt.Fprintln(w, "sotto_"+name, n)
		}
		fmt.Fprint(w, "go_goroutines 9\ngo_memstats_heap_inuse_bytes 9\n")
		if guaranteed.Load() {
			fmt.Fprint(w, "sotto_privacy_guaranteed 1\nsotto_privacy_loss 2.5\n")
		} else {
			fmt.Fprint(w, "sotto_privacy_guaranteed 0\n")
		}
	}))
	defer exporter.Close()
	queries := Queries(t)
	headline := queries[slices.IndexFunc(queries, func(q Query) bool { return q.Panel == "Privacy loss ε" })].Expr

	p := Start(t, exporter.Listener.Addr().String())
	p.Await("rate(sotto_rounds_total[4s])")
	if left := p.Unanswered(); len(left) != 1 || left[0].Expr != "sotto_privacy_loss" {
		t.Errorf("without a guarantee, only the curve of ε should lack data: got %v", left)
	}
	if got := p.Values(headline); !slices.Equal(got, []float64{-1}) {
		t.Errorf(`the headline has %v, want the -1 that reads "no guarantee"`, got)
	}
	guaranteed.Store(true)
	p.Await("sotto_privacy_loss")
	if got, left := p.Values(headline), p.Unanswered(); !slices.Equal(got, []float64{2.5}) || len(left) > 0 {
		t.Errorf("with a guarantee, the headline has %v, and %v lack data", got, left)
	}
}
