package queue

import (
	"context"

	"github.com/nats-io/nats.go/jetstream"
)

// Sweeps and workers of format 1 use other streams and subjects. Such a worker
// fails every run that it cannot do, so it must never see this build's jobs.

// format1Ping is answered by any one worker of format 1.
const format1Ping = "sotto.workers"

var format1Worker = member{ID: "format1", Name: "a worker of an earlier release", Refusal: "its build has format 1: use one build of sotto everywhere"}

// removeFormat1 removes what a killed sweep of format 1 left on the server. It only
// tidies, so it ignores failures.
func (c *Client) removeFormat1(ctx context.Context, sweep string) {
	jobs, err := c.findStream(ctx, "SOTTO_JOBS")
	if err != nil {
		return
	}
	_ = c.ask(ctx, func(ctx context.Context) error {
		return jobs.Purge(ctx, jetstream.WithPurgeSubject("sotto.jobs."+sweep+".*"))
	})
	_ = c.deleteStream(ctx, "SOTTO_RESULTS_"+sweep)
	_ = c.deleteStream(ctx, "OBJ_sotto-"+sweep)
}
