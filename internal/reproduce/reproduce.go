// Package reproduce repeats the experiments of five papers, and judges each claim
// by a tolerance that is stated with it.
//
// A paper is a list of studies, in the files that bear its name. A study names its experiments,
// which are ordinary scenario and sweep files under experiments/, and says what
// to measure and draw.
//
//  1. [Prepare] a paper, with its data if there is any.
//  2. Call [Job.Run].
//  3. Print or save the [Findings].
package reproduce

import (
	"context"
	"fmt"
	"runtime"
	"slices"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/sotto/sotto/internal/report"
	"github.com/sotto/sotto/internal/tree"
	"github.com/sotto/sotto/sim"
)

type paper struct {
	name, authors, title string
	data                 *dataset // nil if no study needs any
	studies              []study
}

// study is a group of claims that rest on the same experiments. It becomes one
// section of the report.
type study struct {
	heading, text string
	files         []string // without the extension
	// watch and bound, unless nil, derive curves that a trace lacks.
	watch  watcher
	bound  bounder
	claims []claim
	// show returns the section's figures, tables and pictures.
	show func(lab) report.Section
}

func papers() []paper { return []paper{lou, lin, dai, neely, zhang} }

// Names lists the papers.
func Names() (names []string) {
	for _, p := range papers() {
		names = append(names, p.name)
	}
	return names
}

// Job is a paper whose experiments are ready to run once.
type Job struct {
	paper paper
	lab   lab
	notes []string
	done  atomic.Int64
}

// Prepare loads a paper's experiments, and checks that the data files, if any
// are given, hold the paper's data.
func Prepare(ctx context.Context, name string, data []string) (*Job, error) {
	k := slices.Index(Names(), name)
	if k < 0 {
		return nil, tree.Unknown("paper", name, Names())
	}
	return prepare(ctx, papers()[k], data)
}

func prepare(ctx context.Context, p paper, data []string) (_ *Job, err error) {
	j := &Job{paper: p, lab: lab{}}
	switch {
	case p.data == nil && len(data) > 0:
		return nil, fmt.Errorf("the experiments of %s use no data file: leave -data out", p.name)
	case len(data) > 0:
		if j.notes, err = p.data.check(ctx, data); err != nil {
			return nil, err
		}
	case p.data != nil:
		j.notes = []string{fmt.Sprintf("The claims that need %s were not run. %s", p.data.name, p.data.advice())}
	}
	files := new(sim.Files)
	for _, s := range p.studies {
		for _, name := range s.files {
			e, err := load(p.name, name, data)
			if err != nil {
				return nil, err
			}
			e.grid.Options.Files, e.watch, e.bound = files, s.watch, s.bound
			j.lab[name] = e
		}
	}
	return j, nil
}

// Runs returns the number of runs to do.
func (j *Job) Runs() (count int) {
	for _, e := range j.lab {
		count += len(e.runs)
	}
	return count
}

// Done returns the number of runs done. Any goroutine may call it.
func (j *Job) Done() int { return int(j.done.Load()) }

// Run does the experiments, one run to a core, and judges the claims. A run that
// diverges is a result; one that fails is an error.
func (j *Job) Run(ctx context.Context) (*Findings, error) {
	group, running := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for _, s := range j.paper.studies {
		for _, name := range s.files {
			for k := range j.lab[name].runs {
				group.Go(func() error {
					defer j.done.Add(1)
					return j.lab[name].execute(running, k)
				})
			}
		}
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	return j.judge(), nil
}
