package queue

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// permanent marks an error that trying again cannot cure.
type permanent struct{ error }

func (p permanent) Unwrap() error { return p.error }

func isPermanent(err error) bool {
	_, is := errors.AsType[permanent](err)
	return is
}

// The codes of JetStream's errors that nats.go has no name for.
const (
	codeInsufficientResources jetstream.ErrorCode = 10023
	codeInsufficientStorage   jetstream.ErrorCode = 10047
	codeNotClustered          jetstream.ErrorCode = 10074
	codeStoreFailed           jetstream.ErrorCode = 10077
	codeMaxBytesRequired      jetstream.ErrorCode = 10113
	codeStreamOffline         jetstream.ErrorCode = 10118
)

func hasCode(err error, code jetstream.ErrorCode) bool {
	api, is := errors.AsType[*jetstream.APIError](err)
	return is && api.ErrorCode == code
}

// isFull reports whether a stream has reached its own limit of bytes.
func isFull(err error) bool {
	return hasCode(err, codeStoreFailed) && strings.Contains(err.Error(), "maximum bytes")
}

// isRefusal reports whether JetStream works, and says no. Any other error may be
// that of a server which is starting or stopping, or of a cluster between leaders.
func isRefusal(err error) bool {
	api, is := errors.AsType[*jetstream.APIError](err)
	return is && api.Code == http.StatusBadRequest || isFull(err) ||
		hasCode(err, codeInsufficientResources) || hasCode(err, codeInsufficientStorage) || hasCode(err, codeNotClustered)
}

// retry calls try until it succeeds. It waits out a server that does not answer
// for as long as that lasts, but gives up on one that keeps refusing.
func (c *Client) retry(ctx context.Context, try func(context.Context) error) error {
	const maxRefusals = 12
	delay, refusals := c.timing.Quiet/30, 0
	var firstFailure time.Time
	for toldOfWait := false; ; delay = min(2*delay, c.timing.Quiet/3) {
		err := try(ctx)
		if firstFailure.IsZero() {
			firstFailure = time.Now()
		}
		switch {
		case err == nil || isPermanent(err):
			if toldOfWait && c.waiting.Swap(false) {
				c.warn("JetStream at " + c.name + " is back")
			}
			return err
		case ctx.Err() != nil:
			return ctx.Err()
		case c.conn.IsClosed():
			return fmt.Errorf("the NATS server at %s has closed the connection (%w): see its log", c.name, cmp.Or(c.conn.LastError(), err))
		case isRefusal(err):
			if refusals++; refusals == maxRefusals {
				return fmt.Errorf("the NATS server at %s keeps refusing (%w): check its storage and this account's limits", c.name, err)
			}
		case errors.Is(err, nats.ErrDisconnected): // the user has been told
			firstFailure = time.Time{}
		case time.Since(firstFailure) > c.timing.Quiet:
			if toldOfWait = true; !c.waiting.Swap(true) {
				c.warn(fmt.Sprintf("JetStream at %s does not answer (%v); waiting for it to come back", c.name, err))
			}
		}
		if err := pause(ctx, delay); err != nil {
			return err
		}
	}
}

// ask makes one request, and ends it if the connection breaks or no answer is coming.
func (c *Client) ask(ctx context.Context, request func(context.Context) error) error {
	c.mu.Lock()
	connected := c.connected
	c.mu.Unlock()
	if !c.conn.IsConnected() {
		return nats.ErrDisconnected
	}
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	defer context.AfterFunc(connected, func() { cancel(nats.ErrDisconnected) })()
	defer time.AfterFunc(c.timing.Quiet/3, func() { c.outwait(ctx); cancel(nats.ErrTimeout) }).Stop()
	denial := c.denial.Load()
	err := request(ctx)
	if err != nil && ctx.Err() != nil {
		err = context.Cause(ctx)
	}
	switch latest := c.denial.Load(); {
	case errors.Is(err, nats.ErrTimeout) && latest != denial:
		return permanent{fmt.Errorf("the NATS server at %s denies a request (%w): let this user use JetStream and the subjects sotto.>", c.name, *latest)}
	case errors.Is(err, nats.ErrMaxPayload):
		return permanent{fmt.Errorf("the NATS server at %s takes only %d bytes in a message: raise its max_payload", c.name, c.conn.MaxPayload())}
	}
	return err
}

// get is [Client.ask] for a request with a value.
func get[T any](ctx context.Context, c *Client, request func(context.Context) (T, error)) (value T, err error) {
	err = c.ask(ctx, func(ctx context.Context) (err error) {
		value, err = request(ctx)
		return err
	})
	return value, err
}

// outwait returns once the answer to an earlier request is overdue, however slow
// the link is. A ping queues behind the request, and a later one behind the answer,
// so only the time between them is the server's.
func (c *Client) outwait(ctx context.Context) {
	ctx, cancel := context.WithTimeout(ctx, unlimited)
	defer cancel()
	if c.conn.FlushWithContext(ctx) == nil && pause(ctx, c.timing.Quiet*4/3) == nil {
		_ = c.conn.FlushWithContext(ctx) // either way, the wait is over
	}
}

func pause(ctx context.Context, d time.Duration) error {
	select {
	case <-time.After(d):
	case <-ctx.Done():
	}
	return ctx.Err()
}
