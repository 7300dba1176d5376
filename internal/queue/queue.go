// Package queue hands the runs of a sweep to workers through NATS JetStream.
//
// All sweeps share one work queue of jobs. Each also has a stream with its bundle,
// which is its grid and input files, and a stream of notices from the workers. The
// sweep's folder alone says what is done: whatever the server loses is offered
// again, and whatever arrives twice is stored once.
package queue

import (
	"encoding/json"
	"fmt"
	"time"

	"github.com/sotto/sotto/scheduler"
)

// The names that all sweeps and workers share.
const (
	jobStream    = "SOTTO_RUNS"
	consumerName = "sotto"
	jobPrefix    = "sotto.runs." // then the sweep's ID, a dot and the run
	rollSubject  = "sotto.roll"
)

func jobSubject(sweep string, run int) string { return fmt.Sprint(jobPrefix, sweep, ".", run) }
func noticeStream(sweep string) string        { return "SOTTO_NOTICES_" + sweep }
func noticeSubject(sweep string) string       { return "sotto.notices." + sweep }
func bundleStream(sweep string) string        { return "SOTTO_FILES_" + sweep }
func aliveSubject(sweep string) string        { return "sotto.alive." + sweep }

// holderSubject is where a worker shows that it holds the job at some place in the queue.
func holderSubject(sweep string, place uint64) string {
	return fmt.Sprint(aliveSubject(sweep), ".", place)
}

// jobSubjects matches every job of a sweep.
func jobSubjects(sweep string) string { return jobPrefix + sweep + ".*" }

const (
	// window is the most runs that a sweep has on offer or in progress, so that
	// its memory is bounded and a second sweep need not wait for all of the first.
	window = 1024
	// attempts is how many workers may die with a run before it is given up.
	attempts = 3

	// Files and notices travel in pieces, of which a client has only a few under way.
	// On a slow link, pings and the renewals of leases then wait behind few bytes.
	maxPiece = 32 << 10
	inFlight = 4

	maxGrid    = 64 << 20
	maxOutcome = 256 << 20
)

// Timing holds the waits. A zero field takes its default.
type Timing struct {
	// Lease is how long a silent worker keeps a run: 12 s. It is set by whoever
	// first uses the server.
	Lease time.Duration
	// Quiet is how long a sweep goes without a result before it looks for lost
	// jobs and for workers: 3 s. The other waits scale with it.
	Quiet time.Duration
}

// job asks for the run that its subject names. In every format, it is JSON with
// the field format, and a worker of another format hands it back.
type job struct {
	Format int              `json:"format"`
	Build  string           `json:"build,omitempty"`
	Engine scheduler.Engine `json:"engine"`
	bundle
	plugIns
	history
}

// history is what a sweep has learnt of a run from the workers that handed it back.
type history struct {
	Returned bool    `json:"returned,omitempty"`
	Memory   float64 `json:"memory,omitempty"` // the run needs a worker with more bytes than this
	Deaths   int     `json:"deaths,omitempty"` // the attempts that it had used by then
}

func (j job) encode() []byte {
	text, _ := json.Marshal(j) // it is text and finite numbers
	return text
}
