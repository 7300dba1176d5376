package queue

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// Client is a connection to a server with JetStream. If the connection breaks, or
// JetStream stops answering, the client waits for it to come back.
type Client struct {
	// Program is the command that starts a worker, for advice to the user. It defaults to sotto.
	Program string

	conn   *nats.Conn
	js     jetstream.JetStream
	name   string // the server's address, without secrets
	build  string
	timing Timing
	window int
	warn   func(string)

	waiting atomic.Bool           // the user has been told that JetStream does not answer
	denial  atomic.Pointer[error] // the latest refusal of a permission
	said    sync.Map              // the topics of warnOnce

	mu               sync.Mutex
	connected        context.Context // ends when the connection next breaks
	markDisconnected context.CancelFunc
}

// unlimited takes the place of the timeouts of nats.go, since [Client.ask] has its own.
const unlimited = 1000 * time.Hour

// Connect reaches a server, and checks that it has JetStream. Any goroutine may
// call warn, with a message for the user.
func Connect(ctx context.Context, server Server, timing Timing, warn func(string)) (*Client, error) {
	name, options, err := server.options()
	if err != nil {
		return nil, err
	}
	c := &Client{
		Program: "sotto", name: name, build: thisBuild(), window: window, warn: warn,
		timing: Timing{cmp.Or(timing.Lease, 12*time.Second), cmp.Or(timing.Quiet, 3*time.Second)},
	}
	c.connected, c.markDisconnected = context.WithCancel(context.Background())
	options = append(options, nats.Name("sotto"), nats.Timeout(5*time.Second), nats.NoCallbacksAfterClientClose(),
		nats.MaxReconnects(-1), nats.ReconnectWait(c.timing.Quiet/6), nats.ReconnectJitter(c.timing.Quiet/30, c.timing.Quiet/6),
		nats.PingInterval(10*time.Second), nats.DisconnectErrHandler(c.disconnected), nats.ErrorHandler(c.serverError),
		nats.ReconnectHandler(func(conn *nats.Conn) { warn("connected again, to the NATS server at " + conn.ConnectedAddr()) }))
	if c.conn, err = nats.Connect(server.URL, options...); err != nil {
		return nil, fmt.Errorf("cannot connect to the NATS server at %s (%w): %s", name, err, advice(err))
	}
	if c.js, err = jetstream.New(c.conn, jetstream.WithDefaultTimeout(unlimited)); err == nil {
		err = c.retry(ctx, c.checkJetStream) // a cluster may be choosing its leader
	}
	if err != nil {
		c.Close()
		return nil, err
	}
	return c, nil
}

func (c *Client) checkJetStream(ctx context.Context) error {
	_, err := get(ctx, c, c.js.AccountInfo)
	if errors.Is(err, jetstream.ErrJetStreamNotEnabled) || errors.Is(err, jetstream.ErrJetStreamNotEnabledForAccount) {
		return permanent{fmt.Errorf("the NATS server at %s has no JetStream, or none for this account: start it as nats-server -js", c.name)}
	}
	return err
}

// Close ends the connection.
func (c *Client) Close() { c.conn.Close() }

// String returns the server's address, without secrets.
func (c *Client) String() string { return c.name }

func (c *Client) disconnected(*nats.Conn, error) {
	c.mu.Lock()
	c.markDisconnected()
	c.connected, c.markDisconnected = context.WithCancel(context.Background())
	c.mu.Unlock()
	c.warn("lost the NATS server at " + c.name + "; waiting for it, or another of its cluster")
}

func (c *Client) serverError(_ *nats.Conn, _ *nats.Subscription, err error) {
	if errors.Is(err, nats.ErrPermissionViolation) { // other errors are handled by retrying
		c.denial.Store(&err)
		c.warnOnce(err.Error(), err.Error())
	}
}

func (c *Client) warnOnce(topic, text string) {
	if _, said := c.said.LoadOrStore(topic, true); !said {
		c.warn(text)
	}
}

// pieceSize leaves room in a message for what goes with a piece.
func (c *Client) pieceSize() int { return int(min(maxPiece, c.conn.MaxPayload()/2)) }

// showAlive answers [Client.isAlive] on a subject, until the context ends.
func (c *Client) showAlive(ctx context.Context, subject string) {
	if sub, err := c.conn.Subscribe(subject, func(m *nats.Msg) { _ = m.Respond(nil) }); err == nil { // or else the connection is closed
		context.AfterFunc(ctx, func() { _ = sub.Unsubscribe() })
	}
}

func (c *Client) isAlive(ctx context.Context, subject string) bool {
	_, err := get(ctx, c, func(ctx context.Context) (*nats.Msg, error) { return c.conn.RequestWithContext(ctx, subject, nil) })
	return err == nil
}
