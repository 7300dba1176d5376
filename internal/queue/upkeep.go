package queue

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// This file keeps a sweep's streams in order on the server, and removes them.

// openStreams creates whatever is missing. The notices come before the jobs, since
// a worker drops the job of a sweep without them.
func (d *dispatcher) openStreams(ctx context.Context) (jobs, notices jetstream.Stream, err error) {
	if notices, err = d.openQueue(ctx, streamSpec{name: noticeStream(d.id), subjects: noticeSubject(d.id)}, d.timing.Quiet); err != nil {
		return nil, nil, err
	}
	if jobs, err = d.openQueue(ctx, jobSpec(), d.timing.Lease); err != nil {
		return nil, nil, err
	}
	files, err := d.openBundle(ctx)
	if err != nil {
		return nil, nil, err
	}
	if time.Since(d.replicated) > 4*d.timing.Quiet {
		for _, stream := range []jetstream.Stream{jobs, notices, files} {
			if err := d.replicate(ctx, stream.CachedInfo()); isRefusal(err) { // any other failure is tried again
				d.warnOnce(d.id, fmt.Sprintf("the cluster cannot keep %d copies of the sweep (%v), so it keeps one until it can", replicas, err))
			}
		}
		d.replicated = time.Now()
	}
	return jobs, notices, nil
}

// open returns a stream. If all its servers are down it is deleted, so that the next
// try creates it on others.
func (d *dispatcher) open(ctx context.Context, spec streamSpec) (jetstream.Stream, error) {
	stream, err := d.stream(ctx, spec)
	if hasCode(err, codeStreamOffline) {
		_ = d.deleteStream(ctx, spec.name) // only those servers would confirm it
	}
	return stream, err
}

func (d *dispatcher) openQueue(ctx context.Context, spec streamSpec, ackWait time.Duration) (jetstream.Stream, error) {
	stream, err := d.open(ctx, spec)
	if err == nil {
		_, err = d.consumer(ctx, stream, ackWait)
	}
	return stream, err
}

// openBundle returns the stream of the bundle, once that has every piece.
func (d *dispatcher) openBundle(ctx context.Context) (jetstream.Stream, error) {
	spec := d.source.spec(d.id)
	for uploaded := false; ; {
		stream, err := d.open(ctx, spec)
		if err != nil {
			return nil, err
		}
		info := stream.CachedInfo()
		switch stored := int(info.State.Msgs); {
		case !slices.Equal(info.Config.Subjects, []string{spec.subjects}): // an earlier command's, with another grid
			err = d.deleteStream(ctx, spec.name)
		case stored == d.source.Pieces:
			return stream, nil
		case uploaded: // and yet some are missing, so their count does not say which
			err = d.upload(ctx, d.id, d.source, 0)
		default:
			err, uploaded = d.upload(ctx, d.id, d.source, stored), true
		}
		if err != nil {
			return nil, err
		}
	}
}

// dropForgotten removes the jobs that are still on the queue, though its consumer will
// not deliver them again and no worker holds them. A server of version 2.9 can forget
// a job in progress when the consumer's leader changes.
func (d *dispatcher) dropForgotten(ctx context.Context, jobs jetstream.Stream) error {
	consumer, err := d.consumer(ctx, jobs, d.timing.Lease)
	if err != nil {
		return err
	}
	info := consumer.CachedInfo()
	passed := info.AckFloor.Stream
	if info.NumAckPending == 0 {
		passed = info.Delivered.Stream
	}
	for place := max(jobs.CachedInfo().State.FirstSeq, 1); place <= passed; place++ {
		job, err := get(ctx, d.Client, func(ctx context.Context) (*jetstream.RawStreamMsg, error) {
			return jobs.GetMsg(ctx, place, jetstream.WithGetMsgSubject(jobSubjects(d.id))) // the first from there on
		})
		if errors.Is(err, jetstream.ErrMsgNotFound) {
			break
		} else if err != nil {
			return err
		}
		if place = job.Sequence; place <= passed && !d.isAlive(ctx, holderSubject(d.id, place)) {
			_ = d.ask(ctx, func(ctx context.Context) error { return jobs.DeleteMsg(ctx, place) }) // it may have just left
		}
	}
	return nil
}

// queuedJobs returns the subjects of the sweep's jobs that are waiting or in progress.
func (d *dispatcher) queuedJobs(ctx context.Context, jobs jetstream.Stream) (map[string]uint64, error) {
	if err := d.dropForgotten(ctx, jobs); err != nil {
		return nil, err
	}
	info, err := get(ctx, d.Client, func(ctx context.Context) (*jetstream.StreamInfo, error) {
		return jobs.Info(ctx, jetstream.WithSubjectFilter(jobSubjects(d.id)))
	})
	if err != nil {
		return nil, err
	}
	return info.State.Subjects, nil
}

// catchUp collects the notices that have come so far.
func (d *dispatcher) catchUp(ctx context.Context, notices jetstream.Stream) error {
	info, err := get(ctx, d.Client, func(ctx context.Context) (*jetstream.StreamInfo, error) { return notices.Info(ctx) })
	for more := err == nil && info.State.Msgs > 0; more && err == nil && d.lastSeen < info.State.LastSeq && !d.finished(); {
		more, err = d.collect(ctx)
	}
	return err
}

// cleanUp takes the sweep off the server. Only a finished sweep waits for a cluster to find a leader.
func (d *dispatcher) cleanUp(ctx context.Context) {
	d.notices.close()
	err := nats.ErrDisconnected
	if d.finished() {
		ctx, cancel := context.WithTimeout(ctx, 30*time.Second)
		defer cancel()
		err = d.retry(ctx, func(ctx context.Context) error { return d.ask(ctx, d.remove) })
	} else if d.conn.IsConnected() {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 5*time.Second)
		defer cancel()
		err = d.remove(ctx)
	}
	if err != nil {
		d.warn(fmt.Sprintf("could not take the sweep off the server (%v): the same command tries again", err))
	}
}

// remove withdraws the jobs first, so that workers start no more of them.
func (d *dispatcher) remove(ctx context.Context) error {
	jobs, err := d.js.Stream(ctx, jobStream)
	if err == nil {
		err = jobs.Purge(ctx, jetstream.WithPurgeSubject(jobSubjects(d.id)))
	}
	errs := []error{err, d.js.DeleteStream(ctx, noticeStream(d.id)), d.js.DeleteStream(ctx, bundleStream(d.id))}
	return cmp.Or(slices.DeleteFunc(errs, func(err error) bool { return errors.Is(err, jetstream.ErrStreamNotFound) })...)
}
