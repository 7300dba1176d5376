package queue

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"sync"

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

// download reads a bundle from its stream.
type download struct {
	fetch        func(piece int) ([]byte, error)
	next, pieces int
	unread       []byte
}

func (w *worker) download(ctx context.Context, t task) *download {
	stream := sync.OnceValues(func() (stream jetstream.Stream, err error) {
		err = w.transfer(ctx, t.prefix(t.sweep)+"0", func(ctx context.Context) (err error) {
			stream, err = w.findStream(ctx, bundleStream(t.sweep))
			return err
		})
		return stream, err
	})
	fetch := func(piece int) (data []byte, err error) {
		stream, err := stream()
		if err != nil {
			return nil, err
		}
		subject := t.prefix(t.sweep) + strconv.Itoa(piece)
		err = w.transfer(ctx, subject, func(ctx context.Context) error {
			msg, err := get(ctx, w.Client, func(ctx context.Context) (*jetstream.RawStreamMsg, error) {
				return stream.GetLastMsgForSubject(ctx, subject)
			})
			if errors.Is(err, jetstream.ErrMsgNotFound) { // the server has lost it, and the sweep will offer the run again
				return errGone
			} else if err == nil {
				data = msg.Data
			}
			return err
		})
		return data, err
	}
	return &download{pieces: t.Pieces, fetch: func(piece int) ([]byte, error) {
		data, err := fetch(piece)
		if err != nil && !errors.Is(err, errGone) && ctx.Err() == nil {
			err = unfit{fmt.Errorf("it cannot fetch the input files: %w", err)}
		}
		return data, err
	}}
}

func (d *download) Read(p []byte) (int, error) {
	if len(d.unread) == 0 {
		if d.next >= d.pieces {
			return 0, io.EOF
		}
		batch := make([][]byte, min(inFlight, d.pieces-d.next))
		var fetching errgroup.Group
		for k := range batch {
			fetching.Go(func() (err error) { batch[k], err = d.fetch(d.next + k); return err })
		}
		if err := fetching.Wait(); err != nil {
			return 0, err
		}
		d.next, d.unread = d.next+len(batch), slices.Concat(batch...)
	}
	n := copy(p, d.unread)
	d.unread = d.unread[n:]
	return n, nil
}
