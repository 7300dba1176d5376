package queue

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/sync/errgroup"
)

func (c *Client) publish(ctx context.Context, subject string, data []byte) error {
	_, err := get(ctx, c, func(ctx context.Context) (*jetstream.PubAck, error) {
		return c.js.Publish(ctx, subject, data, jetstream.WithRetryAttempts(0))
	})
	return err
}

// transfer moves one piece to or from a subject, in turn with the worker's other
// pieces. It tries for as long as a stream takes that subject.
func (w *worker) transfer(ctx context.Context, subject string, move func(context.Context) error) error {
	return w.retry(ctx, func(ctx context.Context) error {
		if err := w.link.Acquire(ctx, 1); err != nil {
			return err
		}
		err := move(ctx)
		w.link.Release(1)
		if err != nil && !isPermanent(err) && w.isGone(ctx, subject) {
			return errGone
		}
		return err
	})
}

// upload writes a bundle to its stream. The pieces go in batches, each once the
// last has arrived, so the count of those stored says where to go on.
type upload struct {
	send         func(piece int, data []byte) error
	size         int // of a piece
	next, stored int
	unsent       []byte
}

func (c *Client) upload(ctx context.Context, sweep string, s source, stored int) error {
	u := &upload{size: s.Piece, stored: stored, send: func(piece int, data []byte) error {
		return c.publish(ctx, s.prefix(sweep)+strconv.Itoa(piece), data)
	}}
	if err := s.writeTo(u); err != nil {
		return err
	}
	return u.sendBatch(u.unsent)
}

func (u *upload) Write(p []byte) (int, error) {
	u.unsent = append(u.unsent, p...)
	for full := inFlight * u.size; len(u.unsent) >= full; u.unsent = u.unsent[full:] {
		if err := u.sendBatch(u.unsent[:full]); err != nil {
			return 0, err
		}
	}
	return len(p), nil
}

func (u *upload) sendBatch(batch []byte) error {
	var sending errgroup.Group
	whole := u.next+inFlight <= u.stored
	for data := range slices.Chunk(batch, u.size) {
		if piece := u.next; !whole {
			sending.Go(func() error { return u.send(piece, data) })
		}
		u.next++
	}
	return sending.Wait()
}

// download reads a task's bundle from its stream.
type download struct {
	*worker
	ctx    context.Context
	task   task
	stream jetstream.Stream
	next   int // piece
	unread []byte
}

func (d *download) Read(p []byte) (int, error) {
	if len(d.unread) == 0 {
		if d.next >= d.task.Pieces {
			return 0, io.EOF
		}
		if err := d.fetchBatch(); errors.Is(err, errGone) || d.ctx.Err() != nil {
			return 0, cmp.Or(d.ctx.Err(), err)
		} else if err != nil {
			return 0, unfit{fmt.Errorf("it cannot fetch the input files: %w", err)}
		}
	}
	n := copy(p, d.unread)
	d.unread = d.unread[n:]
	return n, nil
}

func (d *download) fetchBatch() error {
	prefix := d.task.prefix(d.task.sweep)
	if d.stream == nil {
		err := d.transfer(d.ctx, prefix+"0", func(ctx context.Context) (err error) {
			d.stream, err = d.findStream(ctx, bundleStream(d.task.sweep))
			return err
		})
		if err != nil {
			return err
		}
	}
	batch := make([][]byte, min(inFlight, d.task.Pieces-d.next))
	var fetching errgroup.Group
	for k := range batch {
		subject := prefix + strconv.Itoa(d.next+k)
		fetching.Go(func() error {
			return d.transfer(d.ctx, subject, func(ctx context.Context) (err error) {
				batch[k], err = d.fetch(ctx, subject)
				return err
			})
		})
	}
	if err := fetching.Wait(); err != nil {
		return err
	}
	d.next, d.unread = d.next+len(batch), slices.Concat(batch...)
	return nil
}

func (d *download) fetch(ctx context.Context, subject string) ([]byte, error) {
	msg, err := get(ctx, d.Client, func(ctx context.Context) (*jetstream.RawStreamMsg, error) {
		return d.stream.GetLastMsgForSubject(ctx, subject)
	})
	if err == nil {
		return msg.Data, nil
	}
	if errors.Is(err, jetstream.ErrMsgNotFound) { // any replica answers, so ask the leader whether it is lost
		if now, err := d.findStream(ctx, bundleStream(d.task.sweep)); err == nil && int(now.CachedInfo().State.Msgs) < d.task.Pieces {
			return nil, errGone // the sweep will upload it, and offer the run again
		}
	}
	return nil, err
}
