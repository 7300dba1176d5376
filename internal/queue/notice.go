package queue

import (
	"bytes"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/sotto/sotto/internal/sweep"
	"github.com/sotto/sotto/sim"
)

// notice is a worker's answer to a job: the run's outcome, or why it hands the run back.
type notice struct {
	Record   *sweep.Record `json:"record,omitempty"`
	HandBack *handBack     `json:"hand_back,omitempty"`
	trace    []byte
}

type handBack struct {
	Worker string `json:"worker"`
	Reason string `json:"reason"`
	history
}

func noticeOf(o sweep.Outcome) notice { return notice{Record: &o.Record, trace: o.Trace} }

// encode returns a line of JSON, and then the trace.
func (n notice) encode() ([]byte, error) {
	line, err := json.Marshal(n)
	if err == nil && len(line)+len(n.trace) >= maxOutcome {
		return nil, fmt.Errorf("its trace is past the limit of %d MiB: use a larger -every", maxOutcome>>20)
	}
	return slices.Concat(line, []byte("\n"), n.trace), err
}

// decodeNotice takes anything unreadable for a failure of the run.
func decodeNotice(run int, content []byte) (n notice) {
	line, trace, _ := bytes.Cut(content, []byte("\n"))
	err := json.Unmarshal(line, &n)
	if r := n.Record; err != nil || n.HandBack == nil && (r == nil || r.Run != run || r.Format != sim.Format || r.Stop == "") {
		return noticeOf(sweep.Failure(run, errors.New("a worker sent a result that this build cannot read: use one build of sotto everywhere")))
	}
	if len(trace) > 0 {
		n.trace = trace
	}
	return n
}

// label is the first line of a message, and says which piece of which notice follows.
type label struct {
	Run    int    `json:"run"`
	Notice string `json:"notice"`
	Piece  int    `json:"piece"`
	Pieces int    `json:"pieces"`
}

// send brings the sweep a notice, or else the reason why it gets none.
func (w *worker) send(ctx context.Context, t task, n notice) error {
	err := w.sendPieces(ctx, t, n)
	if err == nil || errors.Is(err, errGone) || ctx.Err() != nil {
		return err
	}
	return w.sendPieces(ctx, t, noticeOf(sweep.Failure(t.run, fmt.Errorf("a worker could not send the result: %w", err))))
}

func (w *worker) sendPieces(ctx context.Context, t task, n notice) error {
	content, err := n.encode()
	if err != nil {
		return err
	}
	sending, ctx := errgroup.WithContext(ctx)
	sending.SetLimit(inFlight)
	pieces, id := slices.Collect(slices.Chunk(content, w.pieceSize())), rand.Text()
	for k, piece := range pieces {
		sending.Go(func() error {
			line, _ := json.Marshal(label{t.run, id, k, len(pieces)}) // it is numbers and text
			return w.sendPiece(ctx, t, slices.Concat(line, []byte("\n"), piece))
		})
	}
	return sending.Wait()
}

// sendPiece waits while the stream is full, unless the sweep is not there to empty it.
func (w *worker) sendPiece(ctx context.Context, t task, message []byte) error {
	subject := noticeSubject(t.sweep)
	for {
		err := w.transfer(ctx, subject, func(ctx context.Context) error {
			err := w.publish(ctx, subject, message)
			if isFull(err) {
				return permanent{err}
			}
			return err
		})
		if !isFull(err) {
			return err
		}
		if !w.isAlive(ctx, aliveSubject(t.sweep)) {
			return errGone
		}
		if err := pause(ctx, w.timing.Quiet/100); err != nil {
			return err
		}
	}
}

func readLabel(message []byte) (l label, piece []byte, ok bool) {
	line, piece, _ := bytes.Cut(message, []byte("\n"))
	ok = json.Unmarshal(line, &l) == nil && l.Run >= 0 && l.Piece >= 0 && l.Piece < l.Pieces
	return l, piece, ok
}

// assembly holds the pieces of unfinished notices: by run, then by notice, then by number.
type assembly map[int]map[string]map[int][]byte

// add returns the content of a notice, once it has all the pieces.
func (a assembly) add(l label, piece []byte) (content []byte, whole bool) {
	if a[l.Run] == nil {
		a[l.Run] = map[string]map[int][]byte{}
	}
	if a[l.Run][l.Notice] == nil {
		a[l.Run][l.Notice] = map[int][]byte{}
	}
	pieces := a[l.Run][l.Notice]
	if pieces[l.Piece] = piece; len(pieces) < l.Pieces {
		return nil, false
	}
	delete(a[l.Run], l.Notice)
	for _, k := range slices.Sorted(maps.Keys(pieces)) {
		content = append(content, pieces[k]...)
	}
	return content, true
}
