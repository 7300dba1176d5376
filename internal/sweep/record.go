package sweep

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"hash/crc32"
	"maps"
	"math"
	"os"
	"path"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/sotto/sotto/internal/memory"
	"github.com/sotto/sotto/internal/outdir"
	"github.com/sotto/sotto/internal/results"
	"github.com/sotto/sotto/sim"
)

// StopFailed is the Stop of a run that gave no result: it could not be set up
// with its seed, or workers could not do it. The next sweep on the folder tries it again.
const StopFailed sim.Stop = "failed"

// The names of a run's values, besides those of package metrics.
const (
	AttackLeaked           = "attack_leaked"
	AttackRelativeError    = "attack_relative_error"
	AttackCosine           = "attack_cosine"
	AttackCounted          = "attack_counted"
	AttackRoughlyLeaked    = "attack_roughly_leaked"
	AttackDirectionsLeaked = "attack_directions_leaked"
	AttackRowsRecognised   = "attack_rows_recognised"
	AttackRowsShuffled     = "attack_rows_shuffled"
	Messages               = "messages"
	Bytes                  = "bytes"
	StepSize               = "step_size" // as auto chose it
	RoundsDone             = "rounds_done"
)

// laterShares are the attack's shares that come last in the tables.
var laterShares = []string{AttackCounted, AttackRoughlyLeaked, AttackDirectionsLeaked, AttackRowsRecognised, AttackRowsShuffled}

// Record is what is kept of a run: its summary, without the optimum's point.
type Record struct {
	Run int `json:"run"`
	sim.Summary
	Error string `json:"error,omitempty"`
	// TraceCRC is the CRC-32 of the trace's file, or 0 if there is none.
	TraceCRC uint32 `json:"trace_crc"`

	dir string
}

// Outcome is a run's record with its trace, as CSV.
type Outcome struct {
	Record
	Trace []byte
	Cause error // of a failure in this process
}

// Reword replaces text, such as paths, in the error and the warnings.
func (r *Record) Reword(with *strings.Replacer) {
	r.Error = with.Replace(r.Error)
	for k, warning := range r.Warnings {
		r.Warnings[k] = with.Replace(warning)
	}
}

// Failure returns the outcome of a run that gave no result.
func Failure(run int, err error) Outcome {
	return Outcome{Record: Record{Run: run, Summary: sim.Summary{Format: sim.Format, Stop: StopFailed}, Error: err.Error()}, Cause: err}
}

// Execute does one run. Whatever goes wrong with it is part of the outcome, so
// the only error is the context's.
func (g Grid) Execute(ctx context.Context, run int) (o Outcome, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			o, err = Failure(run, fmt.Errorf("panic: %v", cause)), nil
		}
	}()
	result, err := memory.Share(ctx, func(ctx context.Context) (*sim.Result, error) {
		plan, err := g.prepare(ctx, run)
		if err != nil {
			return nil, err
		}
		return plan.Run(ctx)
	})
	switch {
	case err != nil && ctx.Err() != nil:
		return o, ctx.Err()
	case result == nil:
		return Failure(run, err), nil
	case err != nil:
		o.Error, _, _ = strings.Cut(err.Error(), "\n") // a replay shows a panic's stack
	}
	var trace bytes.Buffer
	trace.Grow(len(result.Trace.Rows) * 24 * (len(result.Trace.Metrics) + 1))
	_ = results.WriteTrace(&trace, result.Trace) // a buffer takes everything
	o.Run, o.Summary, o.Trace = run, result.Summary, trace.Bytes()
	o.Optimum.Point = nil
	return o, nil
}

func (g Grid) prepare(ctx context.Context, run int) (*sim.Plan, error) {
	scenario, err := g.scenario(run)
	if err != nil {
		return nil, err
	}
	g.Options.Lanes, g.Options.Monitor = 1, nil
	return sim.Prepare(ctx, scenario, g.Options)
}

// Finished reports whether the run reached its last round or its tolerance.
func (r Record) Finished() bool { return r.Stop == sim.StopRounds || r.Stop == sim.StopTolerance }

// Values returns the final metrics, the attack's scores and the traffic, by their
// columns in runs.csv. A run that did not finish has none.
func (r Record) Values() map[string]float64 {
	if !r.Finished() {
		return nil
	}
	values := map[string]float64{Messages: float64(r.Messages.Sent), Bytes: float64(r.Messages.Bytes), RoundsDone: float64(r.Rounds)}
	maps.Copy(values, r.Metrics)
	if r.Step != nil {
		values[StepSize] = r.Step.Size
	}
	if a := r.Attack; a != nil {
		for name, score := range map[string]*float64{
			AttackLeaked: a.Leaked, AttackRelativeError: a.RelativeError, AttackCosine: a.Cosine, AttackCounted: a.Counted,
			AttackRoughlyLeaked: a.RoughlyLeaked, AttackDirectionsLeaked: a.DirectionsLeaked, AttackRowsRecognised: a.RowsRecognised, AttackRowsShuffled: a.RowsShuffled,
		} {
			if score != nil {
				values[name] = *score
			}
		}
	}
	return values
}

// runFile returns the name, within the folder, of a run's record or trace.
func runFile(run int, extension string) string {
	return path.Join(runsFolder, fmt.Sprintf("%06d.%s", run, extension))
}

// save writes the trace and then the record, which holds its checksum, into a folder of runs.
func (o Outcome) save(folder string) error {
	o.TraceCRC = crc32.ChecksumIEEE(o.Trace)
	text, err := json.Marshal(o.Record)
	if err == nil && o.Trace != nil {
		err = outdir.WriteBytes(filepath.Join(folder, path.Base(runFile(o.Run, "csv"))), o.Trace)
	}
	if err != nil {
		return err
	}
	return outdir.WriteBytes(filepath.Join(folder, path.Base(runFile(o.Run, "json"))), append(text, '\n'))
}

func loadRecord(dir string, run int) (Record, error) {
	r, file := Record{dir: dir}, filepath.Join(dir, runFile(run, "json"))
	text, err := os.ReadFile(file)
	if err == nil && (json.Unmarshal(text, &r) != nil || r.Run != run || r.Stop == "") {
		err = damaged(file)
	}
	return r, err
}

func damaged(file string) error {
	return fmt.Errorf("%s is damaged: run the sweep again to replace it", file)
}

func (r Record) traceText() ([]byte, error) {
	file := filepath.Join(r.dir, runFile(r.Run, "csv"))
	text, err := os.ReadFile(file)
	if err == nil && crc32.ChecksumIEEE(text) != r.TraceCRC {
		err = damaged(file)
	}
	return text, err
}

// Trace reads the run's trace: each column, "round" among them, by its name. A
// value that was not finite is NaN.
func (r Record) Trace() (map[string][]float64, error) {
	if r.Stop == StopFailed {
		return nil, fmt.Errorf("run %d has no trace, because it failed: %s", r.Run, r.Error)
	}
	text, err := r.traceText()
	if err != nil {
		return nil, err
	}
	header, body, _ := strings.Cut(string(text), "\n")
	names := strings.Split(header, ",")
	columns, rows := make([][]float64, len(names)), strings.Count(body, "\n")
	for k := range columns {
		columns[k] = make([]float64, 0, rows)
	}
	for line := range strings.Lines(body) {
		line = strings.TrimSuffix(line, "\n")
		for k := range columns {
			cell, value := "", math.NaN()
			if cell, line, _ = strings.Cut(line, ","); cell != "" {
				if value, err = strconv.ParseFloat(cell, 64); err != nil {
					return nil, err
				}
			}
			columns[k] = append(columns[k], value)
		}
	}
	trace := map[string][]float64{}
	for k, name := range names {
		trace[name] = columns[k]
	}
	return trace, nil
}
