package cli

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"time"

	"github.com/sotto/sotto/internal/dashboard"
	"github.com/sotto/sotto/internal/input"
	"github.com/sotto/sotto/internal/memory"
	"github.com/sotto/sotto/internal/outdir"
	"github.com/sotto/sotto/internal/results"
	"github.com/sotto/sotto/internal/tree"
	"github.com/sotto/sotto/metrics"
	"github.com/sotto/sotto/sim"
)

var runCommand = command{
	usage: "[run] [flags]",
	doc:   "run one scenario",
	examples: []string{
		"sotto -protocol pushsum-hetero -n 1000",
		"sotto -protocol dgd -graph ring -n 20 -dp gaussian:clip=1,epsilon=2 -out private",
		"sotto -protocol async-hetero -n 20 -adversary eavesdropper",
		"sotto -config private/scenario.yaml -seed 2 -json",
		"sotto -protocol push-diging -faults drop=0.1,delay=2 -live",
	},
	setup: setupRun,
}

// liveFor is about how long -live makes a run last.
const liveFor = 2 * time.Minute

// runner holds the flags of a plain run.
type runner struct {
	console
	notes                      console // silent under -quiet
	scenario                   *scenarioFlags
	options                    sim.Options
	recorder                   results.Tape
	dir, address               string
	json, quiet, live, version bool
	tape                       bool
}

func setupRun(flags *flag.FlagSet, out console) func(context.Context, []string) error {
	r := &runner{console: out, notes: out, scenario: addScenarioFlags(flags, out), options: out.program.options()}
	addEngineFlags(flags, &r.options)
	countFlag(flags, &r.options.Lanes, "lanes", "`N` lanes share the agents (default: one per core)")
	flags.StringVar(&r.dir, "out", "", "write the results into a new or empty `DIR`")
	flags.BoolVar(&r.tape, "tape", false, "also write all that the adversary saw, as tape.csv in the folder of -out")
	flags.BoolVar(&r.json, "json", false, "print the summary as JSON")
	flags.BoolVar(&r.quiet, "quiet", false, "print no progress or notes; warnings and errors remain")
	flags.StringVar(&r.address, "metrics", "", "serve /metrics and a live report at `ADDR`, or off (default "+dashboard.DefaultAddress+")")
	flags.BoolVar(&r.live, "live", false, "pace the run to about two minutes, then serve until interrupted")
	flags.Func("rate", "pace the run to `N` rounds a second", func(text string) (err error) {
		if r.options.Rate, err = tree.Number(text); err == nil && r.options.Rate <= 0 {
			err = errors.New("it must be above 0")
		}
		return err
	})
	flags.BoolVar(&r.version, "version", false, "say what was built")
	return r.run
}

func (r *runner) run(ctx context.Context, args []string) error {
	if r.version {
		_, err := fmt.Fprintln(r.stdout, r.program.version())
		return err
	}
	if r.quiet {
		r.notes.stderr = io.Discard
	}
	plan, err := r.prepare(ctx, args)
	if err != nil {
		return err
	}
	server, err := r.startServer(plan)
	if err != nil {
		return err
	}
	if server != nil {
		defer server.close()
	}
	if r.dir != "" {
		if err := outdir.Claim(r.dir); err != nil {
			return input.Bad(err)
		}
	}

	var result *sim.Result
	var runErr error
	run := func() { result, runErr = r.watch(ctx, plan) }
	if !r.tape {
		run()
	} else if err := r.recorder.Save(r.dir, run); err != nil {
		runErr = errors.Join(runErr, err)
	}
	if result == nil {
		return runErr
	}
	if err := r.present(result); err != nil {
		return err
	}
	if server != nil && ctx.Err() == nil {
		r.keepServing(ctx, server, result)
	}
	return runErr
}

func (r *runner) prepare(ctx context.Context, args []string) (*sim.Plan, error) {
	scenario, err := r.scenario.load()
	if err = cmp.Or(noArguments(args), err); err != nil {
		return nil, err
	}
	r.warn(r.scenario.emptyKeys()...)
	if r.live && r.address == "off" {
		return nil, input.Bad(errors.New("-live serves the run on the metrics port: leave out -metrics off, or pace it with -rate alone"))
	}
	if r.tape && r.dir == "" {
		return nil, input.Bad(errors.New("-tape writes tape.csv into the result folder: add -out DIR"))
	}
	if r.tape {
		r.options.Tape = r.recorder.Add
	}
	r.options.Monitor, r.options.Provisional = new(metrics.Monitor), r.address != "off"
	if r.live && r.options.Rate == 0 {
		r.options.Stretch = liveFor
	}
	plan, err := interruptible(ctx, func() (*sim.Plan, error) { return sim.Prepare(ctx, scenario, r.options) })
	if err == nil && r.dir != "" {
		err = input.Bad(memory.Claim(ctx, results.Need(plan.SoFar())))
	}
	return plan, err
}

// startServer returns nil if there is to be no server, or the default port is busy.
func (r *runner) startServer(plan *sim.Plan) (*server, error) {
	if r.address == "off" {
		return nil, nil
	}
	listener, err := listen(r.address)
	if err != nil && r.address == "" {
		r.warn(fmt.Sprintf("the default metrics port is not free (%v): choose one with -metrics HOST:PORT", err))
		if !r.live {
			return nil, nil
		}
		listener, err = listen("0")
	}
	if err != nil {
		return nil, input.Bad(fmt.Errorf("-metrics: %w: give a free HOST:PORT, or off", err))
	}
	s := serve(listener, plan, r.options.Monitor)
	if r.live || r.options.Rate > 0 {
		fmt.Fprintf(r.notes.stderr, "Watch at %s/ (Prometheus: %[1]s/metrics)\n", s.url)
	}
	return s, nil
}

// watch runs the plan, with its warnings and a progress bar.
func (r *runner) watch(ctx context.Context, plan *sim.Plan) (*sim.Result, error) {
	before := plan.SoFar()
	r.warn(before.Warnings...)
	stop := r.notes.progress("rounds", before.Scenario.Rounds, func() int { return r.options.Monitor.Snapshot().Rounds })
	result, err := plan.Run(ctx)
	stop()
	if result != nil {
		r.warn(result.Warnings[len(before.Warnings):]...)
	}
	return result, err
}

func (r *runner) present(result *sim.Result) error {
	var saveErr error
	if r.dir != "" { // first, since a closed pipe on stdout ends the process
		saveErr = results.Save(r.dir, result)
	}
	write := results.WriteText
	if r.json {
		write = func(w io.Writer, r *sim.Result) error { return results.WriteJSON(w, r.Summary) }
	}
	if err := errors.Join(saveErr, write(r.stdout, result)); err != nil || r.dir == "" {
		return err
	}
	fmt.Fprintf(r.notes.stderr, "The results are in %s: open report.html there.\n", r.dir)
	return nil
}

// keepServing keeps serving after a live run, or says why Prometheus saw nothing.
func (r *runner) keepServing(ctx context.Context, s *server, result *sim.Result) {
	s.result.Store(result)
	if r.live {
		fmt.Fprintf(r.notes.stderr, "The run has ended. Still serving %s/; press Ctrl-C to stop.\n", s.url)
		<-ctx.Done()
	} else if !s.scraped.Load() {
		fmt.Fprintf(r.notes.stderr, "The run ended before anything scraped %s/metrics; add -live to watch it.\n", s.url)
	}
}
