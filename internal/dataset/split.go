package dataset

import (
	"context"
	"fmt"
	"image"
	"slices"

	"github.com/sotto/sotto/internal/datafile"
	"github.com/sotto/sotto/internal/dataset/scaling"
	"github.com/sotto/sotto/internal/input"
	"github.com/sotto/sotto/internal/memory"
	"github.com/sotto/sotto/internal/partition"
	"github.com/sotto/sotto/problem"
)

// Labels is what a model takes as labels.
type Labels int

// The kinds of labels.
const (
	Numbers      Labels = iota
	Signs               // −1 and +1
	ClassNumbers        // 0, 1, 2, …
)

// Plan says how to split and scale a source.
type Plan struct {
	Holdout   float64 // the share of the rows that is kept for testing
	Seed      uint64
	Labels    Labels
	Scale     Scale
	Intercept bool
}

// Split is a source as a model sees it. Its slices may be shared, and must not change.
type Split struct {
	Train  problem.Rows
	Test   problem.Rows // the test rows, or else all rows
	Tested bool         // Test is apart from Train

	Owner  []int // of each training row; until they are dealt, nil unless the user gives it
	Agents int   // that the user's owners imply, or 0
	Sizes  []int // each agent's number of rows, once they are dealt

	Columns    []string // the features' names, without the intercept; nil unless from delimited text
	Categories []string // beside Columns, the value for which a feature is 1, or nothing
	Classes    []string // in the order of their labels; nil for a regression
	Picture    image.Point

	Scaling   scaling.Scaling
	Fitted    bool // the scaling was taken from the data
	Shortened bool // some training row was divided by its norm
	Summary   Summary

	origins []datafile.Origin // of the rows of Test, or nil
}

// Split sets the test rows apart, and scales all rows by the others.
func (s *Source) Split(ctx context.Context, plan Plan) (*Split, error) {
	if plan.Holdout > 0 {
		return s.split(ctx, plan)
	}
	plan.Seed = 0
	return s.splits.Get(fmt.Sprintf("%#v", plan), func() (*Split, error) { return s.split(ctx, plan) })
}

func (s *Source) split(ctx context.Context, plan Plan) (*Split, error) {
	t := s.table
	if err := memory.Claim(ctx, memory.Need{Bytes: splitBytes(t, plan), What: "preparing the data", Fix: "use fewer rows"}); err != nil {
		return nil, err
	}
	d := &Split{
		Train: t.Rows, Test: t.Rows, origins: t.Origins, Owner: t.Owner, Columns: t.Columns, Categories: t.Categories, Picture: s.picture(),
		Summary: Summary{Rows: len(t.Rows.Labels), Dropped: t.Dropped, Excluded: t.Excluded, Skipped: t.Skipped, Classes: t.Classes, Owners: t.Owners},
	}
	if len(t.Owner) > 0 {
		d.Agents = slices.Max(t.Owner) + 1
	}
	if t.Test != nil {
		d.Test, d.origins, d.Tested = t.Test.Rows, t.Test.Origins, true
		d.Summary.Test, d.Summary.TestDropped = len(d.Test.Labels), t.Test.Dropped
	}
	if err := d.nameClasses(plan.Labels, t.Classes, s.classes); err != nil {
		return nil, err
	}
	all := d.Train
	if err := d.holdOut(plan.Holdout, plan.Seed); err != nil {
		return nil, input.About("holdout", err)
	}
	basis := all
	if !plan.Scale.WithHoldout {
		d.dropUnseenCategories()
		basis = d.Train
	}
	if err := d.scale(ctx, plan, basis); err != nil {
		return nil, input.About("scale", err)
	}
	d.Summary.Columns = d.Train.Dim
	return d, nil
}

// splitBytes is what a split adds to a table: a scaled copy of its rows, and before that one to hold some out.
func splitBytes(t *datafile.Table, plan Plan) float64 {
	const entry, row, column = 12, 48, 40
	bytes := entry*float64(len(t.Rows.Value)) + row*float64(len(t.Rows.Labels))
	if plan.Holdout > 0 {
		bytes *= 2
	}
	if t.Test != nil {
		bytes += splitBytes(t.Test, Plan{})
	}
	return bytes + column*float64(t.Rows.Dim)
}

func (d *Split) holdOut(share float64, seed uint64) error {
	if share == 0 {
		return nil
	}
	train, test, err := partition.Holdout(d.Train.Labels, share, seed)
	if err != nil {
		return err
	}
	origins := make([]datafile.Origin, len(test))
	for k, r := range test {
		origins[k] = d.Origin(r)
	}
	d.Test, d.origins, d.Tested, d.Summary.Holdout = d.Train.Select(test), origins, true, len(test)
	d.keep(train)
	return nil
}

// Origin returns where a row of Test came from. A row of no file has only a number, from 1.
func (d *Split) Origin(row int) datafile.Origin {
	if d.origins == nil {
		return datafile.Origin{Line: row + 1}
	}
	return d.origins[row]
}

// keep narrows the training rows to the numbered ones.
func (d *Split) keep(numbers []int) {
	d.Train = d.Train.Select(numbers)
	if all := d.Owner; all != nil {
		d.Owner = make([]int, len(numbers))
		for k, r := range numbers {
			d.Owner[k] = all[r]
		}
	}
}

// HasCategories reports whether some features stand for the values that the data has in a text column.
func (d *Split) HasCategories() bool {
	return slices.ContainsFunc(d.Categories, func(value string) bool { return value != "" })
}

// dropUnseenCategories takes out the features for values that only held-out rows have.
func (d *Split) dropUnseenCategories() {
	if d.Summary.Holdout == 0 || !d.HasCategories() {
		return
	}
	var columns, categories []string
	places := make([]int32, d.Train.Dim)
	for j, largest := range scaling.Largest(d.Train) {
		if places[j] = -1; largest > 0 || d.Categories[j] == "" {
			places[j] = int32(len(columns))
			columns, categories = append(columns, d.Columns[j]), append(categories, d.Categories[j])
		}
	}
	d.Columns, d.Categories = columns, categories
	moveColumns(&d.Train, places, len(columns)) // both are this split's own copies
	moveColumns(&d.Test, places, len(columns))
}

// moveColumns gives each column its new place, and drops those whose place is negative.
func moveColumns(rows *problem.Rows, places []int32, dim int) {
	k, kept := 0, 0
	for r := range rows.Labels {
		for ; k < rows.Start[r+1]; k++ {
			if place := places[rows.Index[k]]; place >= 0 {
				rows.Index[kept], rows.Value[kept] = place, rows.Value[k]
				kept++
			}
		}
		rows.Start[r+1] = kept
	}
	rows.Dim, rows.Index, rows.Value = dim, rows.Index[:kept], rows.Value[:kept]
}
