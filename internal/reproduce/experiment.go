package reproduce

import (
	"bytes"
	"cmp"
	"context"
	"embed"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"

	"github.com/sotto/sotto/internal/sweep"
	"github.com/sotto/sotto/internal/tree"
	"github.com/sotto/sotto/sim"
)

//go:embed experiments
var embedded embed.FS

// dataLine is where an experiment names the data files as they are published.
var dataLine = regexp.MustCompile(`(?m)^data: .*$`)

// lab holds a paper's experiments by name.
type lab map[string]*experiment

// experiment is one scenario or sweep file, and its runs.
type experiment struct {
	name  string
	text  []byte
	grid  sweep.Grid
	vary  tree.Node // a map of lists, if the file is a sweep
	watch watcher
	bound bounder
	runs  []run // in the grid's order; none if the data is missing
}

// watcher runs a scenario in place of [sim.Run], and adds curves of its own.
type watcher func(ctx context.Context, s sim.Scenario, options sim.Options) (*sim.Result, map[string]curve, error)

// bounder adds a theorem's bounds to the curves of a run.
type bounder func(ctx context.Context, e *experiment, k int) error

func load(paper, name string, data []string) (*experiment, error) {
	text, err := embedded.ReadFile(path.Join("experiments", paper, name+".yaml"))
	if err != nil {
		return nil, err
	}
	e := &experiment{name: name, text: text}
	if len(data) > 0 {
		if e.text, err = withData(text, data); err != nil {
			return nil, err
		}
	}
	if e.grid, err = sweep.Parse(e.text); err != nil {
		return nil, fmt.Errorf("%s: %w", e.file(), err)
	}
	keys, err := tree.Parse(e.text)
	e.vary, _ = keys.Get("vary")
	if len(data) > 0 || !dataLine.Match(text) {
		e.runs = make([]run, e.grid.Runs())
	}
	return e, err
}

// withData points an experiment at the user's files, so that a copy runs anywhere.
func withData(text []byte, data []string) (_ []byte, err error) {
	paths := make([]string, len(data))
	for k, file := range data {
		if paths[k], err = filepath.Abs(file); err != nil {
			return nil, err
		}
	}
	list, err := json.Marshal(paths)
	return dataLine.ReplaceAllLiteral(text, append([]byte("data: "), list...)), err
}

func (e *experiment) isSweep() bool { return e.vary.Shape == tree.Map }

func (e *experiment) file() string { return path.Join("experiments", e.name+".yaml") }

// command returns how a user runs the file from the result folder.
func (e *experiment) command() string {
	if e.isSweep() {
		return fmt.Sprintf("sotto sweep -config %s -out %s", e.file(), e.name)
	}
	return fmt.Sprintf("sotto -config %s -out %s", e.file(), e.name)
}

func (e *experiment) execute(ctx context.Context, k int) (err error) {
	if err := ctx.Err(); err != nil {
		return err
	}
	if e.isSweep() {
		e.runs[k], err = e.runOfSweep(ctx, k)
	} else {
		e.runs[k], err = e.runOfScenario(ctx)
	}
	if err == nil && e.bound != nil {
		err = e.bound(ctx, e, k)
	}
	if err != nil {
		return cmp.Or(ctx.Err(), fmt.Errorf("%s: %w", e.file(), err))
	}
	return nil
}

func (e *experiment) runOfSweep(ctx context.Context, k int) (run, error) {
	o, err := e.grid.Execute(ctx, k)
	if err != nil {
		return run{}, err
	}
	if !o.Finished() && o.Stop != sim.StopDiverged {
		return run{}, errors.New(o.Error)
	}
	curves, err := readTrace(o.Trace)
	return run{Record: o.Record, curves: curves}, err
}

func (e *experiment) runOfScenario(ctx context.Context) (run, error) {
	options, curves := e.grid.Options, map[string]curve{}
	options.Lanes = 1
	var result *sim.Result
	var err error
	if e.watch != nil {
		result, curves, err = e.watch(ctx, e.grid.Base, options)
	} else {
		result, err = sim.Run(ctx, e.grid.Base, options)
	}
	if err != nil {
		return run{}, err
	}
	for _, metric := range result.Trace.Metrics {
		rounds, values := result.Trace.Series(metric)
		curves[metric] = curve{rounds, values}
	}
	return run{Record: sweep.Record{Summary: result.Summary}, curves: curves, result: result}, nil
}

// readTrace reads the columns of a trace.csv, whose first is the round.
func readTrace(text []byte) (map[string]curve, error) {
	rows, err := csv.NewReader(bytes.NewReader(text)).ReadAll()
	if err != nil {
		return nil, err
	}
	column := func(k int) []float64 {
		return each(rows[1:], func(row []string) float64 {
			if value, err := strconv.ParseFloat(row[k], 64); err == nil {
				return value
			}
			return math.NaN()
		})
	}
	curves, rounds := map[string]curve{}, column(0)
	for k, name := range rows[0] {
		curves[name] = curve{rounds, column(k)}
	}
	return curves, nil
}

// cells returns the repeats of each combination of values, in the grid's order.
func (e *experiment) cells() []cell {
	count := 1
	for k, values := range e.vary.Items {
		if e.vary.Keys[k] != "seed" {
			count *= len(values.Items)
		}
	}
	return slices.Collect(slices.Chunk(cell(e.runs), len(e.runs)/count))
}

// values returns those of a varied key, as they are written.
func (e *experiment) values(key string) []string {
	list, _ := e.vary.Get(key)
	return each(list.Items, tree.Node.String)
}

// numbers returns the values of a varied key that holds numbers.
func (e *experiment) numbers(key string) []float64 {
	return each(e.values(key), func(text string) float64 {
		value, err := tree.Number(text)
		if err != nil {
			return math.NaN()
		}
		return value
	})
}

// along returns the cells for every value of the last varied key, at the k-th
// combination of the others.
func (e *experiment) along(key string, k int) []cell {
	count := len(e.values(key))
	return e.cells()[k*count:][:count]
}
