package queue

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// replicas is how many servers of a cluster hold a stream and its consumer. Two
// would be worse than one, since a stream needs a majority of its servers.
const replicas = 3

// streamSpec is a stream as it is to be created.
type streamSpec struct {
	name, subjects string
	// size is the bytes of a stream that holds one message for each subject. It is
	// 0 for a work queue, which makes do with the room that it gets.
	size int64
}

func jobSpec() streamSpec { return streamSpec{name: jobStream, subjects: jobPrefix + ">"} }

func (c *Client) findStream(ctx context.Context, name string) (jetstream.Stream, error) {
	return get(ctx, c, func(ctx context.Context) (jetstream.Stream, error) { return c.js.Stream(ctx, name) })
}

func (c *Client) deleteStream(ctx context.Context, name string) error {
	return c.ask(ctx, func(ctx context.Context) error { return c.js.DeleteStream(ctx, name) })
}

// stream returns a stream, which it creates if it is missing, with replicas if it can have them.
func (c *Client) stream(ctx context.Context, spec streamSpec) (jetstream.Stream, error) {
	stream, err := c.findStream(ctx, spec.name)
	if !errors.Is(err, jetstream.ErrStreamNotFound) {
		return stream, err
	}
	if stream, err = c.createStream(ctx, spec, replicas); isRefusal(err) {
		return c.createStream(ctx, spec, 1)
	}
	return stream, err
}

func (c *Client) createStream(ctx context.Context, spec streamSpec, copies int) (jetstream.Stream, error) {
	config := jetstream.StreamConfig{Name: spec.name, Subjects: []string{spec.subjects}, Replicas: copies, Discard: jetstream.DiscardNew}
	if spec.size == 0 {
		config.Retention = jetstream.WorkQueuePolicy
	} else {
		config.MaxMsgsPerSubject, config.AllowDirect = 1, true
	}
	create := func(ctx context.Context) (jetstream.Stream, error) { return c.js.CreateStream(ctx, config) }
	stream, err := get(ctx, c, create)
	if !hasCode(err, codeMaxBytesRequired) {
		return stream, err
	}
	if config.MaxBytes = spec.size; spec.size == 0 {
		account, err := get(ctx, c, c.js.AccountInfo)
		if err != nil {
			return nil, err
		}
		config.MaxBytes = queueBytes(account, copies)
	}
	if stream, err = get(ctx, c, create); err != nil {
		return nil, fmt.Errorf("a stream of %d bytes: %w", config.MaxBytes, err)
	}
	return stream, nil
}

// queueBytes is the room that a work queue reserves, in an account that asks for a limit.
func queueBytes(account *jetstream.AccountInfo, copies int) int64 {
	limits, bytes := account.Limits, int64(16<<20)
	if tier, tiered := account.Tiers[fmt.Sprint("R", copies)]; tiered {
		limits = tier.Limits
	}
	if limits.MaxStore > 0 {
		bytes = min(bytes, max(limits.MaxStore/32, 512<<10)) // a window of jobs still fits
	}
	if limits.StoreMaxStreamBytes > 0 {
		bytes = min(bytes, limits.StoreMaxStreamBytes)
	}
	return bytes
}

// replicate gives a stream of a cluster the replicas that it could not have when it was created.
func (c *Client) replicate(ctx context.Context, info *jetstream.StreamInfo) error {
	config := info.Config
	if info.Cluster == nil || info.Cluster.Name == "" || config.Replicas >= replicas {
		return nil
	}
	config.Replicas = replicas
	_, err := get(ctx, c, func(ctx context.Context) (jetstream.Stream, error) { return c.js.UpdateStream(ctx, config) })
	return err
}

// errGone says that what a sweep kept on the server has been removed, as when it has ended.
var errGone = permanent{errors.New("the sweep has left the server")}

// isGone reports whether it is certain that no stream takes a subject. It asks for
// the list of streams, which only a cluster's leader gives: a server that is
// catching up may say "not found" of a stream that exists.
func (c *Client) isGone(ctx context.Context, subject string) bool {
	_, err := get(ctx, c, func(ctx context.Context) (string, error) { return c.js.StreamNameBySubject(ctx, subject) })
	return errors.Is(err, jetstream.ErrStreamNotFound)
}

// consumer returns a work queue's one consumer, which it creates if it is missing.
// It has the replicas of its stream.
func (c *Client) consumer(ctx context.Context, stream jetstream.Stream, ackWait time.Duration) (jetstream.Consumer, error) {
	consumer, err := get(ctx, c, func(ctx context.Context) (jetstream.Consumer, error) { return stream.Consumer(ctx, consumerName) })
	if !errors.Is(err, jetstream.ErrConsumerNotFound) {
		return consumer, err
	}
	config := jetstream.ConsumerConfig{Durable: consumerName, AckWait: ackWait, MaxAckPending: -1, MaxWaiting: 16 * window}
	return get(ctx, c, func(ctx context.Context) (jetstream.Consumer, error) {
		return stream.CreateOrUpdateConsumer(ctx, config)
	})
}
