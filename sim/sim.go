// Package sim is the library's front door: a [Scenario] goes in, and a [Result]
// comes out.
//
//  1. Write a Scenario, or [Load] one from a file.
//  2. Call [Run]. [Options] choose the engine, attach a Prometheus monitor, and
//     plug in protocols, problems and attacks of your own.
//  3. Read the result's summary, trace and estimates.
//
// [Prepare] does the checking alone, for callers that want to refuse bad input
// before they commit to a run.
//
// Several of a result's types, such as [Trace], are aliases. Their fields and methods
// are documented where they are defined, and are as stable as the rest of this package.
package sim

import (
	"context"
	"errors"
	"time"

	"github.com/sotto/sotto/adversary"
	"github.com/sotto/sotto/internal/certificate"
	"github.com/sotto/sotto/internal/input"
	"github.com/sotto/sotto/internal/memory"
	"github.com/sotto/sotto/internal/setup"
	"github.com/sotto/sotto/mailbox"
	"github.com/sotto/sotto/metrics"
	"github.com/sotto/sotto/problem"
	"github.com/sotto/sotto/protocols"
	"github.com/sotto/sotto/scheduler"
)

// Options says how to run a scenario. The zero value is a good choice.
type Options struct {
	// Engine and Lanes change the speed, and no bit of the result. Lanes
	// defaults to the number of cores.
	Engine scheduler.Engine
	Lanes  int
	// Every is the number of rounds between rows of the trace. By default there
	// are at most 2,000 rows.
	Every int
	// Force turns a broken assumption of the protocol into a warning.
	Force bool
	// Rate, if positive, paces the run to that many rounds a second. Otherwise
	// Stretch, if positive, paces it to last that long.
	Rate    float64
	Stretch time.Duration

	// Monitor, unless nil, is kept up to date.
	Monitor *metrics.Monitor
	// Provisional scores the attack now and then while the run goes on, for the
	// monitor and [Plan.SoFar].
	Provisional bool
	// Patience is how long an attack may take before it is given up, with a
	// warning. It defaults to two minutes, and to twenty or more for replica, which
	// keeps to a budget of work.
	Patience time.Duration
	// Tape, unless nil, is called on the adversary's goroutine with all that it
	// sees. The run waits for it, and it must not keep or change a capture.
	Tape func(*mailbox.Capture)
	// Noise, unless 0, draws the privacy noise anew and leaves every other draw as it was.
	Noise int
	// Files, unless nil, lets runs share the files that they read.
	Files *Files

	// Protocols adds to those that a scenario can name.
	Protocols []protocols.Protocol
	// Attacks does likewise.
	Attacks []adversary.Attack
	// Problem or Program, unless nil, stands in for the scenario's problem and data.
	Problem problem.Problem
	Program *problem.Program
}

// Files keeps the data and graph files that runs have read, so that each is read
// once, and likewise their certificates. The zero value is ready, and runs may
// share it at once.
type Files struct {
	cache        setup.Files
	certificates certificate.Cache
}

// ErrInput matches, by [errors.Is], every error that is the fault of the
// scenario, the options or the files that they name.
var ErrInput = input.Err

// ErrDiverged matches the error of a run whose estimates blew up.
var ErrDiverged = errors.New("the run diverged")

// blame marks an error of the set-up as the input's, unless the context ended.
func blame(ctx context.Context, err error) error {
	if err == nil {
		return nil
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	return input.Bad(err)
}

// Run is [Prepare] followed by [Plan.Run]. Calls that do not fit in memory together take turns.
func Run(ctx context.Context, s Scenario, options Options) (*Result, error) {
	return memory.Share(ctx, func(ctx context.Context) (*Result, error) {
		plan, err := Prepare(ctx, s, options)
		if err != nil {
			return nil, err
		}
		return plan.Run(ctx)
	})
}
