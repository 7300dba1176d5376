package queue

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/sotto/sotto/internal/textfile"
)

// member is a worker's answer to a sweep's roll call, which shows it the sweep's job.
type member struct {
	ID      string  `json:"id"`
	Name    string  `json:"name"`
	Jobs    int     `json:"jobs"`
	Memory  float64 `json:"memory"`
	Refusal string  `json:"refusal,omitempty"` // why it can take no run of this sweep

	heard time.Time
}

// roster is the workers that a sweep has heard from lately.
type roster struct {
	timing Timing

	mu      sync.Mutex
	members map[string]member
	joined  time.Time // when the latest did
	heard   time.Time // when any last answered
	empty   bool      // the server has said that no worker listens
}

// callRoll keeps a roster of the workers, until the context ends.
func (c *Client) callRoll(ctx context.Context, j job) (*roster, error) {
	r := &roster{timing: c.timing, members: map[string]member{}}
	inbox := c.conn.NewInbox()
	answers, err := c.conn.Subscribe(inbox+".*", func(msg *nats.Msg) {
		var m member
		switch nobody := msg.Header.Get("Status") != ""; {
		case msg.Subject == inbox+".format1":
			if !nobody {
				r.add(format1Worker)
			}
		case nobody:
			r.markEmpty()
		case json.Unmarshal(msg.Data, &m) == nil:
			r.add(m)
		}
	})
	if err != nil {
		return nil, err
	}
	question := j.encode()
	call := func() {
		if c.conn.IsConnected() { // the next call makes up for a lost one
			_ = c.conn.PublishRequest(format1Ping, inbox+".format1", nil)
			_ = c.conn.PublishRequest(rollSubject, inbox+".current", question)
		}
	}
	call()
	go func() {
		defer answers.Unsubscribe() //nolint:errcheck // It ends with the connection anyway.
		for pause(ctx, c.timing.Quiet/3) == nil {
			call()
		}
	}()
	return r, nil
}

func (r *roster) add(m member) {
	r.mu.Lock()
	defer r.mu.Unlock()
	m.heard = time.Now()
	if m.heard.Sub(r.heard) > r.timing.Quiet { // when all are silent, the fault may be the server's or the sweep's
		for id, other := range r.members {
			other.heard = m.heard
			r.members[id] = other
		}
	}
	if _, known := r.members[m.ID]; !known {
		r.joined = m.heard
	}
	r.members[m.ID], r.heard, r.empty = m, m.heard, false
}

func (r *roster) markEmpty() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.empty = true
}

// fleet is a roster at one moment.
type fleet struct {
	members []member
	empty   bool
	// settled says that there are workers, and that any which started with them has had time to answer.
	settled bool
}

// fleet drops the workers that have been silent for longer than it takes to reconnect.
func (r *roster) fleet() fleet {
	r.mu.Lock()
	defer r.mu.Unlock()
	maps.DeleteFunc(r.members, func(_ string, m member) bool { return time.Since(m.heard) > 3*r.timing.Lease })
	settled := len(r.members) > 0 && time.Since(r.heard) < r.timing.Quiet && time.Since(r.joined) > r.timing.Quiet
	return fleet{slices.Collect(maps.Values(r.members)), r.empty, settled}
}

// slots counts the runs that can go on at once, of those that need more than so much memory.
func (f fleet) slots(memory float64) (slots int) {
	for _, m := range f.members {
		if m.Refusal == "" && m.Memory > memory {
			slots += m.Jobs
		}
	}
	return slots
}

// whyNot gives the workers' reasons for not taking a run. Those that refuse nothing
// else have too little memory, like the one that handed it back.
func (f fleet) whyNot(back handBack) error {
	const shown = 4
	names := map[string][]string{}
	for _, m := range f.members {
		reason := m.Refusal
		if reason == "" && m.Name == back.Worker {
			reason = back.Reason
		}
		reason = cmp.Or(reason, errMemory.Error())
		names[reason] = append(names[reason], m.Name)
	}
	var reasons []string
	for reason, who := range names {
		name := slices.Min(who)
		if len(who) > 1 {
			name += " and " + textfile.Count(len(who)-1, "other")
		}
		reasons = append(reasons, name+": "+reason)
	}
	if slices.Sort(reasons); len(reasons) > shown {
		reasons = append(reasons[:shown], "and more")
	}
	return fmt.Errorf("no worker can take the run (%s)", strings.Join(reasons, " | "))
}
