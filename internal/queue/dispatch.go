package queue

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/sotto/sotto/internal/sweep"
	"github.com/sotto/sotto/sim"
)

// dispatcher is the sweep's side of the queue.
type dispatcher struct {
	*Client
	sweep  *sweep.Sweep
	id     string
	source source
	job    job               // the same for every run, but for its history
	paths  *strings.Replacer // turns the names of input files back into their paths
	roster *roster

	pending  map[int]bool      // the runs in the window
	nextRun  int               // the run that enters it next
	queued   map[string]uint64 // the subjects of the jobs that the queue had when it was last checked
	returned map[int]*returned // the runs in the window that a worker has handed back

	notices  puller
	assembly assembly
	lastSeen uint64 // the latest notice's place in its stream

	checked, stored, replicated time.Time // when each was last done
	noWorkers                   bool      // the user has been told that there are none
}

// returned is a run that a worker has handed back.
type returned struct {
	handBack
	offered bool // again
}

// Dispatch has workers do a sweep's missing runs, and waits for as long as that
// takes. However it ends, it takes the sweep off the server.
func (c *Client) Dispatch(ctx context.Context, s *sweep.Sweep) (err error) {
	d := c.newDispatcher(s)
	defer d.cleanUp(ctx)
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	c.removeFormat1(ctx, d.id)
	c.showAlive(ctx, aliveSubject(d.id))
	d.roster, err = c.callRoll(ctx, d.job)
	for err == nil && !d.finished() {
		err = c.retry(ctx, d.step)
	}
	return err
}

func (c *Client) newDispatcher(s *sweep.Sweep) *dispatcher {
	grid, inputs := s.Portable()
	var pairs []string
	for _, input := range slices.Backward(inputs) { // a copy's name starts with the original's
		pairs = append(pairs, input.Name, input.Path)
	}
	source := newSource([]byte(grid.String()), inputs, c.pieceSize())
	return &dispatcher{
		Client: c, sweep: s, id: s.ID(), source: source, paths: strings.NewReplacer(pairs...),
		job:     job{Format: sim.Format, Build: c.build, Engine: grid.Options.Engine, bundle: source.bundle, plugIns: plugInsOf(grid.Options)},
		pending: map[int]bool{}, returned: map[int]*returned{},
		notices: puller{Client: c, stream: noticeStream(s.ID()), batch: inFlight}, assembly: assembly{},
	}
}

func (d *dispatcher) finished() bool { return d.sweep.Done() == d.sweep.Runs() }

// step offers what it can, and waits for one message. It checks the server first if
// the last step failed or no result has come for a while, and now and then anyway.
func (d *dispatcher) step(ctx context.Context) (err error) {
	defer func() {
		if err != nil {
			d.checked, d.lastSeen = time.Time{}, 0
		}
	}()
	since := time.Since(d.checked)
	if since > 4*d.timing.Quiet || min(since, time.Since(d.stored)) >= d.timing.Quiet {
		if err := d.check(ctx); err != nil {
			return err
		}
	}
	if err := d.placeReturned(ctx); err != nil {
		return err
	}
	if err := d.fill(ctx); err != nil || d.finished() {
		return err
	}
	_, err = d.collect(ctx)
	return err
}

// check gives the server whatever it lacks for the runs in the window, and looks at the workers.
func (d *dispatcher) check(ctx context.Context) error {
	jobs, notices, err := d.openStreams(ctx)
	if err != nil {
		return err
	}
	// A worker sends its notice before it acknowledges the job. So a run is lost if the
	// queue lacks it, and none of the notices that had come by then is about it.
	if d.queued, err = d.queuedJobs(ctx, jobs); err != nil {
		return err
	}
	if err := d.catchUp(ctx, notices); err != nil {
		return err
	}
	for _, run := range slices.Sorted(maps.Keys(d.pending)) {
		if r := d.returned[run]; (r == nil || r.offered) && d.queued[jobSubject(d.id, run)] == 0 {
			if err := d.offer(ctx, run); err != nil {
				return err
			}
		}
	}
	d.checked = time.Now()
	return d.lookAtWorkers()
}

// fill offers further runs until the window is full.
func (d *dispatcher) fill(ctx context.Context) error {
	for ; len(d.pending) < d.window && d.nextRun < d.sweep.Runs(); d.nextRun++ {
		run := d.nextRun
		if d.sweep.Has(run) {
			continue
		}
		if d.queued[jobSubject(d.id, run)] == 0 { // a killed sweep leaves its jobs there
			if err := d.offer(ctx, run); err != nil {
				return err
			}
		}
		d.pending[run] = true
	}
	return nil
}

func (d *dispatcher) offer(ctx context.Context, run int) error {
	j := d.job
	if r := d.returned[run]; r != nil {
		j.history = r.history
	}
	return d.publish(ctx, jobSubject(d.id, run), j.encode())
}

// placeReturned offers again the runs that were handed back, but only enough to keep
// busy the workers that can take them: the others meet each of those again and again.
// It fails the runs that no worker can take.
func (d *dispatcher) placeReturned(ctx context.Context) error {
	if len(d.returned) == 0 {
		return nil
	}
	var waiting []int
	for run, r := range d.returned {
		if !r.offered {
			waiting = append(waiting, run)
		}
	}
	slices.Sort(waiting)
	fleet, offered := d.roster.fleet(), len(d.returned)-len(waiting)
	for _, run := range waiting {
		r := d.returned[run]
		switch slots := fleet.slots(r.Memory); {
		case offered < 2*slots:
			if err := d.offer(ctx, run); err != nil {
				return err
			}
			r.offered = true
			offered++
		case slots == 0 && fleet.settled:
			if err := d.store(sweep.Failure(run, fleet.whyNot(r.handBack))); err != nil {
				return err
			}
		}
	}
	return nil
}

// lookAtWorkers says so if there are none, and fails every run if none can take any.
func (d *dispatcher) lookAtWorkers() error {
	fleet := d.roster.fleet()
	noWorkers := fleet.empty && len(d.pending) > 0 // so not before it has waited once
	if noWorkers && !d.noWorkers {
		d.warn(fmt.Sprintf("the queue has no workers, so the sweep is waiting: start one with %s worker -nats %s", d.Program, d.name))
	}
	if d.noWorkers = noWorkers; fleet.slots(0) > 0 || !fleet.settled {
		return nil
	}
	why := fleet.whyNot(handBack{})
	for run := range d.sweep.Runs() {
		if err := d.store(sweep.Failure(run, why)); err != nil {
			return err
		}
	}
	return nil
}

// collect takes the next piece of a notice, and reports whether one came.
func (d *dispatcher) collect(ctx context.Context) (bool, error) {
	msg, err := d.notices.next(ctx)
	if msg == nil {
		return false, err
	}
	if meta, err := msg.Metadata(); err == nil {
		d.lastSeen = max(d.lastSeen, meta.Sequence.Stream)
	}
	if l, piece, ok := readLabel(msg.Data); ok && l.Run < d.sweep.Runs() && !d.sweep.Has(l.Run) {
		if content, whole := d.assembly.add(l, piece); whole {
			if err := d.accept(l.Run, decodeNotice(l.Run, content)); err != nil {
				return true, err
			}
		}
	}
	return true, msg.Ack()
}

func (d *dispatcher) accept(run int, n notice) error {
	if back := n.HandBack; back != nil {
		back.Reason = d.paths.Replace(back.Reason)
		if d.pending[run] { // any other is offered when it enters the window
			d.warnOnce(d.id+back.Worker, fmt.Sprintf("the worker %s hands runs back: %s", back.Worker, back.Reason))
			d.returned[run] = &returned{handBack: *back}
		}
		return nil
	}
	o := sweep.Outcome{Record: *n.Record, Trace: n.trace}
	o.Reword(d.paths)
	return d.store(o)
}

func (d *dispatcher) store(o sweep.Outcome) error {
	if err := d.sweep.Store(o); err != nil {
		return permanent{err}
	}
	delete(d.pending, o.Run)
	delete(d.returned, o.Run)
	delete(d.assembly, o.Run)
	d.stored = time.Now()
	return nil
}
