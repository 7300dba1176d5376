package queue

import (
	"cmp"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
)

// largeGrid has an input file, a grid and a trace that are each past 65,536 bytes.
func (r *rig) largeGrid() string {
	equations := r.file("long.yaml", "# "+strings.Repeat("x", 65_450)+"\nround: x = mix(x)\n")
	return fmt.Sprintf("{n: 4, every: 1, data: %q, rounds: 1000, vary: {protocol: [dgd, %q]}}", r.rows(200), equations)
}

func TestServersWithSmallMessages(t *testing.T) {
	for _, limit := range []int32{65_536, 4096} {
		t.Run(fmt.Sprint(limit), func(t *testing.T) {
			r := newRigWith(t, server.Options{MaxPayload: limit})
			s := r.dispatch(r.largeGrid(), t.TempDir())
			r.work(Worker{})
			s.matchesLocal()
			grid, _ := s.Portable()
			if trace := must(os.Stat(s.dir + "/runs/000000.csv")).Size(); min(trace, int64(len(grid.String()))) <= 65_536 {
				t.Errorf("the trace has %d bytes and the grid %d, want more than a message holds", trace, len(grid.String()))
			}
		})
	}
}

// configured returns the options of a server's configuration file.
func configured(t *testing.T, text string) *server.Options {
	return must(server.ProcessConfigFile((&rig{T: t}).file("server.conf", text)))
}

func newAccountRig(t *testing.T, limits string) *rig {
	return newRigWith(t, *configured(t, "accounts: {lab: {users: [{user: u}], jetstream: {"+limits+"}}}, no_auth_user: u"))
}

func TestAccountsThatRequireMaxBytes(t *testing.T) {
	for _, limits := range []string{"", ", max_file: 2MB", ", disk_max_stream_bytes: 1MB"} {
		t.Run(limits, func(t *testing.T) {
			r := newAccountRig(t, "max_bytes_required: true"+limits)
			s := r.dispatch(r.largeGrid(), t.TempDir())
			r.work(Worker{})
			s.matchesLocal()
			r.wantClean()
		})
	}
}

func TestResultsPassThroughAStreamSmallerThanThey(t *testing.T) {
	r := newAccountRig(t, "max_bytes_required: true, disk_max_stream_bytes: 200KB")
	s := r.dispatch("{protocol: dgd, n: 4, every: 1, rounds: 6000, seeds: 3}", t.TempDir())
	r.work(Worker{Jobs: 3})
	s.matchesLocal()
}

func TestAKilledSweepsFullStreamHoldsUpNoWorker(t *testing.T) {
	r := newAccountRig(t, "max_bytes_required: true, disk_max_stream_bytes: 200KB")
	grid, dir := "{protocol: dgd, n: 4, every: 1, rounds: 1000, seeds: 4}", t.TempDir()
	kill := r.process(grid, dir)
	r.await("no workers", 1)
	kill()
	r.work(Worker{Jobs: 1})
	r.awaitJobs(0)
	r.dispatch(grid, dir).matchesLocal()
}

func TestAServerThatRefusesEndsTheSweepWithAMessage(t *testing.T) {
	for words, newRig := range map[string]func(*testing.T) *rig{
		"check its storage": func(t *testing.T) *rig {
			return newRigWith(t, server.Options{JetStreamMaxStore: 100_000, JetStreamMaxMemory: 100_000})
		},
		"bytes: nats: API error": func(t *testing.T) *rig {
			return newAccountRig(t, "max_bytes_required: true, disk_max_stream_bytes: 100KB")
		},
		"maximum number of streams": func(t *testing.T) *rig { return newAccountRig(t, "max_streams: 1") },
		"denies a request": func(t *testing.T) *rig {
			return newRigWith(t, *configured(t, `authorization: {users: [{user: u, permissions: {publish: {deny: "sotto.files.>"}}}]}, no_auth_user: u`))
		},
	} {
		t.Run(words, func(t *testing.T) {
			r := newRig(t)
			wantWords(t, fmt.Sprint(<-r.dispatch(fmt.Sprintf("{n: 2, data: %q}", r.rows(400)), t.TempDir()).ended), words)
		})
	}
}

func TestAFileThatChangesEndsTheSweep(t *testing.T) {
	r := newRig(t)
	rows := r.rows(1)
	s := r.dispatch(fmt.Sprintf("{n: 2, data: %q}", rows), t.TempDir())
	r.await("no workers", 1)
	if err := cmp.Or(os.WriteFile(rows, []byte("1,a\n"), 0o600), r.connect(patient).deleteStream(t.Context(), bundleStream(s.ID()))); err != nil {
		t.Fatal(err)
	}
	wantWords(t, fmt.Sprint(<-s.ended), "rows.csv changed during the sweep")
}
