package setup

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/sotto/sotto/internal/catalog"
	"github.com/sotto/sotto/internal/input"
	"github.com/sotto/sotto/internal/random"
	"github.com/sotto/sotto/internal/tree"
	"github.com/sotto/sotto/problem"
)

// start is the key init: a kind, or else the points themselves.
type start struct {
	part[struct{}]
	points [][]float64
}

func readStart(r *reader, used bool, text, fallback string) start {
	points, err := readInitArray(text)
	switch r.err = cmp.Or(r.err, err); {
	case points == nil:
		return start{part: read(r, used, "init", text, fallback, catalog.Inits)}
	case !used:
		r.warn(Unused(r.protocol, "init"))
		return start{}
	case strings.Count(text, "[") == 1 && len(points[0]) == 1:
		r.warn("init is a flat list, which is read as one number for each agent: for more dimensions give a row for each, such as [[1, 2], [3, 4]]")
	}
	return start{points: points}
}

// readInitArray returns the starting points if init lists them, and otherwise nil.
func readInitArray(text string) ([][]float64, error) {
	if !strings.HasPrefix(strings.TrimSpace(text), "[") {
		return nil, nil
	}
	node, err := tree.Value(text)
	if err != nil {
		return nil, input.About("init", err)
	}
	rows, err := tree.Decode[[][]float64](node, "init")
	if err != nil {
		return nil, err
	}
	if len(rows) == 0 || len(rows[0]) == 0 {
		return nil, errors.New("init: the array is empty: give a row of numbers for each agent")
	}
	if k := slices.IndexFunc(rows, func(row []float64) bool { return len(row) != len(rows[0]) }); k >= 0 {
		return nil, fmt.Errorf("init: the array is ragged, with %d numbers in row 0 and %d in row %d: give every row the same length", len(rows[0]), len(rows[k]), k)
	}
	return rows, nil
}

// size returns about that of a coordinate of the starting points.
func (s start) size() (size float64) {
	for _, point := range s.points {
		size = max(size, floats.Norm(point, math.Inf(1)))
	}
	switch {
	case s.points != nil:
		return size
	case s.Name == catalog.HeNormal:
		return 1
	}
	return s.Values.Number("scale")
}

// StartingPoints returns the agents' starting points, one after another.
func (r *Run) StartingPoints() []float64 {
	if r.start.points != nil {
		return slices.Concat(r.start.points...)
	}
	if r.start.Name == catalog.HeNormal {
		net := r.Setting.Problem.(*problem.Neural).Net()
		return slices.Repeat(net.HeNormal(random.New(r.Setting.Seed, catalog.HeNormal).Rand()), r.Setting.Agents)
	}
	points := make([]float64, r.Setting.Agents*r.Setting.Dim)
	if scale := r.start.Values.Number("scale"); scale > 0 {
		draws := random.New(r.Setting.Seed, "init").Rand()
		for k := range points {
			points[k] = scale * draws.NormFloat64()
		}
	}
	return points
}
