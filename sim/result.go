package sim

import (
	"image"
	"slices"

	"github.com/sotto/sotto/mailbox"
	"github.com/sotto/sotto/metrics"
)

// Result is what came of a run.
type Result struct {
	Summary
	// Scenario has every default filled in, and replays the run.
	Scenario Scenario
	Trace    Trace
	// Estimates holds each agent's last estimate.
	Estimates [][]float64
	// Victims holds the attack's guesses, beside the truth.
	Victims []metrics.Victim
	// Picture is the size of a row of the data as an image, or zero.
	Picture image.Point
}

// Stop is why a run ended.
type Stop string

// The reasons for a run to end.
const (
	StopRounds      Stop = "rounds"      // all the rounds were run, converged or not
	StopTolerance   Stop = "tolerance"   // the distance fell below the tolerance
	StopInterrupted Stop = "interrupted" // the context ended
	StopDiverged    Stop = "diverged"    // an estimate is not finite, or beyond 1e100
	StopPanicked    Stop = "panicked"    // a machine panicked
)

// Summary is the content of summary.json. What does not apply, or is not
// finite, is left out.
type Summary struct {
	Format   int    `json:"format"`
	Protocol string `json:"protocol"`
	Seed     int    `json:"seed"`
	Agents   int    `json:"agents"`
	// Arcs counts the distinct directed links of all rounds.
	Arcs int `json:"arcs"`
	Dim  int `json:"dim"`
	// Rounds counts those done.
	Rounds int  `json:"rounds"`
	Stop   Stop `json:"stop"`
	// Seconds covers the rounds and their measuring, not the set-up or pacing.
	Seconds  float64            `json:"seconds"`
	Warnings []string           `json:"warnings"`
	Graph    *GraphSummary      `json:"graph,omitempty"`
	Data     *DataSummary       `json:"data,omitempty"`
	Optimum  Optimum            `json:"optimum"`
	Metrics  map[string]float64 `json:"metrics"`
	Messages mailbox.Counts     `json:"messages"`
	Privacy  *PrivacySummary    `json:"privacy,omitempty"`
	Attack   *metrics.Score     `json:"attack,omitempty"`
}

// GraphSummary says what was read from a graph file.
type GraphSummary struct {
	Nodes     int  `json:"nodes"`
	Directed  bool `json:"directed"`
	SelfLoops int  `json:"self_loops"` // dropped
	Repeats   int  `json:"repeats"`    // dropped
	LeftOut   int  `json:"left_out"`   // nodes outside the largest component
}

// DataSummary describes the rows of a problem on data.
type DataSummary struct {
	Rows     int      `json:"rows"`     // complete ones, the holdout and the unused among them
	Dropped  int      `json:"dropped"`  // rows with a missing value
	Excluded int      `json:"excluded"` // rows of other classes
	Skipped  int      `json:"skipped"`  // titles, headers and comments
	Holdout  int      `json:"holdout"`
	Unused   int      `json:"unused"` // rows past the problem's rows per agent
	Columns  int      `json:"columns"`
	Classes  []string `json:"classes,omitempty"` // the labels read as −1 and +1
}

// Optimum is the point against which the estimates are judged: for an online
// problem that of the last round, and for plain averaging the mean of init.
type Optimum struct {
	Objective *float64  `json:"objective,omitempty"`
	Point     []float64 `json:"point,omitempty"`
}

// PrivacySummary describes the mechanism of dp.
type PrivacySummary struct {
	Mechanism string  `json:"mechanism"`
	Noise     float64 `json:"noise"` // sigma or scale, as given or calibrated
	Delta     float64 `json:"delta"` // the δ that goes with privacy_loss
}

// Trace is the metrics over the rounds.
type Trace struct {
	Metrics []string // the names of a row's values
	Rows    []Row
}

// Row is the state after some rounds.
type Row struct {
	Round    int
	Values   []float64
	Messages mailbox.Counts
}

// Series returns the rounds of the rows, and one metric's value in each. Both
// are nil if the metric does not apply.
func (t Trace) Series(metric string) (rounds, values []float64) {
	k := slices.Index(t.Metrics, metric)
	if k < 0 {
		return nil, nil
	}
	for _, row := range t.Rows {
		rounds, values = append(rounds, float64(row.Round)), append(values, row.Values[k])
	}
	return rounds, values
}

// latest puts the finite values of the last row into a map, and takes the others out.
func (t Trace) latest(into map[string]float64) {
	for k, value := range t.Rows[len(t.Rows)-1].Values {
		if name := t.Metrics[k]; isFinite(value) {
			into[name] = value
		} else {
			delete(into, name)
		}
	}
}
