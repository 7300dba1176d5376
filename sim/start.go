package sim

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sotto/sotto/internal/random"
	"github.com/sotto/sotto/internal/tree"
	"github.com/sotto/sotto/problem"
	"github.com/sotto/sotto/spec"
)

var constraints = []choice[func(spec.Values) (problem.Set, error)]{
	kind("none", "all points", func(spec.Values) (problem.Set, error) { return problem.Everywhere{}, nil }),
	kind("box", "every coordinate lies between lo and hi", func(v spec.Values) (problem.Set, error) {
		box := problem.Box{Lo: v.Number("lo"), Hi: v.Number("hi")}
		if box.Lo > box.Hi {
			return nil, fmt.Errorf("the box is empty, since lo=%g is above hi=%g: swap them", box.Lo, box.Hi)
		}
		return box, nil
	},
		spec.Param{Name: "lo", Default: "-1", Doc: "the lower end"},
		spec.Param{Name: "hi", Default: "1", Doc: "the upper end"}),
	kind("ball", "within a radius of the origin", func(v spec.Values) (problem.Set, error) {
		return problem.Ball{Radius: v.Number("radius")}, nil
	}, spec.Param{Name: "radius", Default: "1", Range: spec.Above(0), Doc: "in the 2-norm"}),
}

var inits = []choice[struct{}]{
	kind("zero", "every agent starts at the origin", struct{}{}),
	kind("normal", "each agent draws a private starting point", struct{}{},
		spec.Param{Name: "scale", Default: "1", Range: spec.Above(0).AtMost(1e50), Doc: "deviation in each coordinate"}),
}

// readInitArray returns the starting points if init lists them, and otherwise nil.
func readInitArray(text string) ([][]float64, error) {
	if !strings.HasPrefix(strings.TrimSpace(text), "[") {
		return nil, nil
	}
	node, err := tree.Value(text)
	if err != nil {
		return nil, about("init", err)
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

// startingPoints returns the agents' starting points, one after another.
func (p *Plan) startingPoints() []float64 {
	if p.initArray != nil {
		return slices.Concat(p.initArray...)
	}
	points := make([]float64, p.setting.Agents*p.setting.Dim)
	if scale := p.init.Number("scale"); scale > 0 {
		r := random.New(p.setting.Seed, "init").Rand()
		for k := range points {
			points[k] = scale * r.NormFloat64()
		}
	}
	return points
}
