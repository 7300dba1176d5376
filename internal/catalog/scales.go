package catalog

import (
	"fmt"
	"math"
	"strings"

	"github.com/sotto/sotto/internal/dataset"
	"github.com/sotto/sotto/internal/tree"
	"github.com/sotto/sotto/spec"
)

// Format1Scale is what a scenario of format 1 implied for files with a holdout.
const Format1Scale = "unit-rows:with-holdout=true"

var boundsParam = spec.Param{Name: "by", Type: spec.Text, Doc: "a public bound in place of the largest size: one for all the columns of numbers, or a/b/c with one for each"}

// Scales lists the ways to scale the rows of a file.
var Scales = []Choice[dataset.Scale]{
	kind("unit-rows", "each column divided by its largest size, then each row by max(1, its norm)", dataset.Scale{Max: true, UnitRows: true}, boundsParam,
		spec.Param{Name: "with-holdout", Type: spec.Bool, Doc: "let held-out rows count in the sizes and the categories, as format 1 did; false if absent"}),
	kind("max", "each column divided by its largest size", dataset.Scale{Max: true}, boundsParam),
	kind("standard", "each column to mean 0 and deviation 1", dataset.Scale{Standard: true}),
	kind("none", "the rows as they are", dataset.Scale{}),
}

// DefaultScale returns the kind of scale that suits a model.
func (f *Fit) DefaultScale() string {
	if f.Net {
		return "max"
	}
	return "unit-rows"
}

// Labels returns what a model takes as labels.
func (f *Fit) Labels() dataset.Labels {
	switch {
	case f.Net:
		return dataset.ClassNumbers
	case f.Loss.Classifies():
		return dataset.Signs
	}
	return dataset.Numbers
}

// ScaleOf returns the scale with its parameters.
func ScaleOf(p Part[dataset.Scale]) (dataset.Scale, error) {
	scale := p.Is
	if scale.WithHoldout = p.Values.Bool("with-holdout"); !p.Values.Has("by") {
		return scale, nil
	}
	for text := range strings.SplitSeq(p.Values.Text("by"), "/") {
		bound, err := tree.Number(strings.TrimSpace(text))
		if err != nil || !(bound > 0) || math.IsInf(bound, 0) {
			return scale, fmt.Errorf("by: %q is not a number above 0: give one bound, such as 255, or one for each column, such as 100/1e6/16", tree.Brief(text))
		}
		scale.By = append(scale.By, bound)
	}
	return scale, nil
}
