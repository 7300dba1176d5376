// Package sweep runs a grid of scenarios, each with many seeds, into a folder,
// and turns the runs into tables with confidence intervals and a report.
//
//  1. [Parse] or [Load] a [Grid], and change it with [Grid.Set] and [Grid.Vary].
//  2. Call [Run]. It does what the folder still lacks.
//  3. Read the cells of the [Results].
//
// To watch the progress, or have the runs done elsewhere, take the steps of Run
// one by one, starting from [Open].
package sweep

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/gofrs/flock"

	"github.com/sotto/sotto/internal/input"
	"github.com/sotto/sotto/internal/memory"
	"github.com/sotto/sotto/internal/origin"
	"github.com/sotto/sotto/sim"
)

// Run finishes a sweep in a folder, on all cores. A run that diverges or fails is
// no error: the results count it.
func Run(ctx context.Context, g Grid, dir string) (*Results, error) {
	s, err := Open(ctx, g, dir, 0)
	if err != nil {
		return nil, err
	}
	defer s.Close()
	if err := s.RunHere(ctx); err != nil {
		return nil, err
	}
	return s.Finish(ctx)
}

// Sweep is a checked grid, and the folder that it holds until it is closed.
type Sweep struct {
	grid     Grid
	hashed   Grid // with each input file's hash in place of its path
	inputs   []Input
	dir, id  string
	jobs     int
	warnings []string   // about the grid as a whole
	caveats  [][]string // by cell, the warnings of what its ε does not cover
	lock     *flock.Flock

	spellings spellings
	paths     *strings.Replacer // from shownPaths

	mu     sync.Mutex
	stored []bool // by run
	count  atomic.Int64
}

// Open checks every cell, takes the folder, and finds the runs that it already
// has. The sweep works on jobs runs at once; 0 means one per core. The error
// matches [sim.ErrInput], unless the context ended.
func Open(ctx context.Context, g Grid, dir string, jobs int) (*Sweep, error) {
	g.Options.Files = cmp.Or(g.Options.Files, new(sim.Files))
	s := &Sweep{grid: g, dir: dir, jobs: cmp.Or(jobs, runtime.GOMAXPROCS(0))}
	if err := s.open(ctx); err != nil {
		s.Close()
		return nil, cmp.Or(ctx.Err(), input.Bad(err))
	}
	return s, nil
}

func (s *Sweep) open(ctx context.Context) (err error) {
	if err := s.grid.checkSize(); err != nil {
		return err
	}
	// A folder goes on as it began, even if it is now given by flags. Flags on top of a
	// grid of format 1 are read in that format, as they will be by workers and from sweep.yaml.
	if peekManifest(s.dir).beganAsFormat1() || origin.IsFormat1(&s.grid.Base) {
		s.grid = s.grid.asFormat1()
	}
	if s.grid, err = holdEquations(s.grid, s.dir); err != nil {
		return err
	}
	if s.hashed, s.inputs, err = hashInputs(s.grid); err != nil {
		return err
	}
	if _, err := checkFolder(s.dir, s.hashed); err != nil { // quick, and checked again under the lock
		return err
	}
	if err := s.checkCells(ctx); err != nil {
		return err
	}
	if s.lock, err = lockFolder(s.dir); err != nil {
		return err
	}
	if err := s.initFolder(ctx); err != nil {
		return err
	}
	s.stored = make([]bool, s.Runs())
	return each(ctx, s.jobs, s.Runs(), func(_ context.Context, run int) error {
		if r, err := loadRecord(s.dir, run); err == nil && r.Stop != StopFailed {
			if _, err := r.traceText(); err == nil {
				s.stored[run] = true
				s.count.Add(1)
			}
		}
		return nil
	})
}

// checkCells sets up each cell's first run, and reports the first bad cell in the grid's order.
func (s *Sweep) checkCells(ctx context.Context) error {
	errs, tasks := make([]error, s.grid.cells()), make([]task, s.grid.cells())
	s.caveats = make([][]string, s.grid.cells())
	// A bad cell stops later ones from starting, but lets earlier ones end.
	err := each(ctx, s.jobs, len(errs), func(_ context.Context, cell int) error {
		plan, err := memory.Share(ctx, func(ctx context.Context) (*sim.Plan, error) { return s.grid.prepare(ctx, cell*s.grid.repeats()) })
		if err == nil {
			start := plan.SoFar()
			tasks[cell], s.caveats[cell] = taskOf(start.Scenario), caveatsAmong(start.Warnings)
		} else if s.grid.cells() > 1 || len(s.grid.axes) > 0 {
			err = fmt.Errorf("in the cell %s: %w%s", s.grid.label(cell), err, s.grid.commaHint(cell))
		}
		errs[cell] = err
		return err
	})
	s.warnings = s.grid.unlikeTasks(tasks[:s.grid.ownCells()])
	return cmp.Or(cmp.Or(errs...), err)
}

// Close lets another sweep have the folder.
func (s *Sweep) Close() {
	if s.lock != nil {
		_ = s.lock.Close() // at worst, the lock lasts as long as the process
	}
}

// RunHere does the missing runs in this process.
func (s *Sweep) RunHere(ctx context.Context) error {
	// Small runs keep the heap so small that the collector would run once for each,
	// which slows the runs beside it. The ballast makes that rarer, for about its size in memory.
	defer runtime.KeepAlive(make([]byte, 16<<20))
	return each(ctx, s.jobs, s.Runs(), func(ctx context.Context, run int) error {
		if s.Has(run) {
			return nil
		}
		outcome, err := s.grid.Execute(ctx, run)
		if err != nil {
			return err
		}
		return s.Store(outcome)
	})
}

// Runs returns the number of runs in the grid.
func (s *Sweep) Runs() int { return s.grid.Runs() }

// Done returns the number of runs that the folder has. Any goroutine may call it.
func (s *Sweep) Done() int { return int(s.count.Load()) }

// Has reports whether the folder has a run.
func (s *Sweep) Has(run int) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.stored[run]
}

// Store puts a run into the folder, unless it is there already.
func (s *Sweep) Store(o Outcome) error {
	if s.Has(o.Run) {
		return nil
	}
	o.Seed = s.grid.seed(o.Run)
	o.Reword(s.paths)
	if err := o.save(filepath.Join(s.dir, runsFolder)); err != nil {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.stored[o.Run] {
		s.stored[o.Run] = true
		s.count.Add(1)
	}
	return nil
}

// Portable returns the grid with each input file's name in place of its path, and those files.
func (s *Sweep) Portable() (Grid, []Input) { return s.hashed, s.inputs }

// ID is the same whenever this folder is opened, and differs for any other, even a copy.
func (s *Sweep) ID() string {
	dir, _ := filepath.Abs(s.dir) // if it fails, the random part remains
	hash := sha256.Sum256([]byte(s.id + dir))
	return fmt.Sprintf("%x", hash[:10])
}

// Tabulate writes runs.csv and summary.csv, once the folder has every run.
func (s *Sweep) Tabulate(ctx context.Context) (*Results, error) {
	if s.Done() < s.Runs() {
		return nil, errors.New("the sweep still lacks runs")
	}
	r, err := s.tally(ctx)
	if err != nil {
		return nil, err
	}
	return r, cmp.Or(r.writeRuns(ctx), r.writeSummary())
}

// Finish is [Sweep.Tabulate] followed by the report.
func (s *Sweep) Finish(ctx context.Context) (*Results, error) {
	r, err := s.Tabulate(ctx)
	if err != nil {
		return nil, err
	}
	page, err := r.page(ctx)
	if err != nil {
		return nil, err
	}
	return r, page.Save(s.dir)
}
