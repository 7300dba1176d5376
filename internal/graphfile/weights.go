package graphfile

import (
	"context"
	"math"
	"strings"

	"github.com/sotto/sotto/internal/textfile"
)

// maxWeighted limits the agents in a matrix of weights, which is held in full.
const maxWeighted = 10_000

// Weights is a square matrix of mixing weights, as a file gives it.
type Weights struct {
	Path     string
	Size     int
	Names    []string // of the agents, which are numbers if the file gives none
	Labelled bool     // the file gives the names
	Warnings []string

	entries []entry // that are not 0; those at one place add up
	places  int     // the most decimal places that an entry is written with
	agents  []int   // the agent of each of the file's rows; nil if they are in order
}

type entry struct {
	row, column int32
	value       float64
}

// ReadWeights reads the matrix in a file. The array chooses one in a .npz file.
func ReadWeights(ctx context.Context, path, array string) (*Weights, error) {
	raw, err := textfile.Load(ctx, path)
	if err != nil {
		return nil, err
	}
	return parseWeights(ctx, path, raw, array)
}

func parseWeights(ctx context.Context, path string, raw []byte, array string) (*Weights, error) {
	file, f, err := identify(path, raw)
	if err != nil {
		return nil, err
	}
	if !f.isMatrix {
		return nil, file.Errorf(0, "is %s, not a matrix: give it to -graph, and choose a rule for the weights", f.name)
	}
	b := newBuilder(ctx, file, Options{Layout: Matrix, Array: array})
	b.weights = &Weights{Path: path}
	if err := f.read(b); err != nil {
		return nil, err
	}
	b.weights.Size, b.weights.Names, b.weights.Warnings = len(b.names), b.names, b.Warnings
	switch {
	case len(b.names) == 0:
		return nil, b.Errorf(0, "holds no matrix")
	case len(b.names) > maxWeighted:
		return nil, b.tooManyWeights(0)
	}
	return b.weights, ctx.Err()
}

// Renumber returns the weights with the file's row and column k as those of agents[k].
func (w Weights) Renumber(agents []int) *Weights {
	names := make([]string, w.Size)
	for k, agent := range agents {
		names[agent] = w.Names[k]
	}
	w.Names, w.agents = names, agents
	return &w
}

// inAgentOrder puts the rows and columns of a matrix, which are in the file's order, in the agents'.
func (w *Weights) inAgentOrder(matrix [][]float64) [][]float64 {
	if w.agents == nil {
		return matrix
	}
	ordered, was := make([][]float64, w.Size), make([]float64, w.Size)
	for k, row := range matrix {
		copy(was, row)
		for j, agent := range w.agents {
			row[agent] = was[j]
		}
		ordered[w.agents[k]] = row
	}
	return ordered
}

func (b *builder) tooManyWeights(line int) error {
	return b.Errorf(line, "passes the limit of %d agents for a matrix of weights: give it to -graph, and choose a rule for the weights", maxWeighted)
}

func (b *builder) weigh(row, column int32, value float64, line int) error {
	switch {
	case max(row, column) >= maxWeighted:
		return b.tooManyWeights(line)
	case value < 0 || math.IsInf(value, 0):
		return b.Errorf(line, "the weight in row %d, column %d is %v, but must be finite and at least 0: correct it, or give the matrix to -graph, which takes only its links", row+1, column+1, value)
	}
	b.weights.entries = append(b.weights.entries, entry{row, column, value})
	if b.symmetric && row != column {
		b.weights.entries = append(b.weights.entries, entry{column, row, value})
	}
	return b.grown(line)
}

// Entries returns how many weights are not 0, at most.
func (w *Weights) Entries() int { return len(w.entries) }

// notePlaces counts the decimal places of an entry, with any zeros that end it.
// A longer tail than a person would write is a float printed in full.
func (w *Weights) notePlaces(text string) {
	const most = 12
	if mark := strings.IndexAny(text, ".,"); mark >= 0 && len(text)-mark-1 <= most && !strings.ContainsAny(text, "eEdD") {
		w.places = max(w.places, len(text)-mark-1)
	}
}

func dense(size int, entries []entry) [][]float64 {
	all, rows := make([]float64, size*size), make([][]float64, size)
	for i := range rows {
		rows[i] = all[i*size:][:size]
	}
	for _, e := range entries {
		rows[e.row][e.column] += e.value
	}
	return rows
}
