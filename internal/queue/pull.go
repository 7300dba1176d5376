package queue

import (
	"context"
	"fmt"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// puller takes messages from a work queue. A Fetch of nats.go ends by the clock,
// and so drops a message that is still on a slow link.
type puller struct {
	*Client
	stream string
	batch  int

	inbox *nats.Subscription // nil before the first request, and after an error
	owed  int                // the messages that the last request may yet bring
}

// next takes one message, or nil if none comes for a while.
func (p *puller) next(ctx context.Context) (*nats.Msg, error) {
	for {
		asks := p.owed == 0
		msg, err := get(ctx, p.Client, p.receive)
		if err != nil {
			p.close()
			return nil, err
		}
		switch status := msg.Header.Get("Status"); status {
		case "":
			p.owed--
			return msg, nil
		case "408": // the request has expired
			if p.owed = 0; asks {
				return nil, nil
			}
		default:
			p.close()
			return nil, fmt.Errorf("status %s %s", status, msg.Header.Get("Description"))
		}
	}
}

func (p *puller) receive(ctx context.Context) (_ *nats.Msg, err error) {
	if p.inbox == nil {
		if p.inbox, err = p.conn.SubscribeSync(p.conn.NewInbox()); err != nil {
			return nil, err
		}
	}
	if p.owed == 0 {
		subject := fmt.Sprintf("%sCONSUMER.MSG.NEXT.%s.%s", jetstream.DefaultAPIPrefix, p.stream, consumerName)
		request := fmt.Appendf(nil, `{"batch":%d,"expires":%d}`, p.batch, p.timing.Quiet)
		if err := p.conn.PublishRequest(subject, p.inbox.Subject, request); err != nil {
			return nil, err
		}
		p.owed = p.batch
	}
	return p.inbox.NextMsgWithContext(ctx)
}

func (p *puller) close() {
	if p.inbox != nil {
		_ = p.inbox.Unsubscribe() // it ends with the connection anyway
	}
	p.inbox, p.owed = nil, 0
}
