// Package datafile reads labelled data sets from delimited text, LIBSVM, IDX
// and NumPy files, and joins them.
package datafile

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/sotto/sotto/internal/memory"
	"github.com/sotto/sotto/internal/textfile"
	"github.com/sotto/sotto/problem"
)

// maxDim limits the number of features, after text columns are expanded.
const maxDim = 1_000_000

// Options says which parts of the files to use.
type Options struct {
	Label      string   // the label column: a name, or a number from 1; by default the last
	Ignore     []string // columns to skip, named in the same way
	Classes    []string // the labels to keep, and of two the negative first; by default all
	Regression bool     // labels are numbers, used as they are
	Multiclass bool     // there may be more than two classes
	Owner      string   // a column that says whose each row is, and is no feature
	Test       []string // files of test rows
	Header     Header
	Dim        int // the least number of features of LIBSVM, which does not show empty ones at the end
}

// Header says whether the first row of delimited text names the columns.
type Header string

// With neither of these, the rows decide.
const (
	HasHeader Header = "yes"
	NoHeader  Header = "no"
)

// ParseHeader reads yes or no, true or false, or nothing.
func ParseHeader(text string) (Header, error) {
	switch strings.ToLower(text) {
	case "":
		return "", nil
	case "yes", "true":
		return HasHeader, nil
	case "no", "false":
		return NoHeader, nil
	}
	return "", fmt.Errorf("must be yes or no, not %s", textfile.Quote(text))
}

// Table is a data set, as its files give it. Every line of its files that is not
// blank is one of its rows, or counts as dropped, excluded or skipped.
type Table struct {
	Rows     problem.Rows
	Dropped  int // rows with a missing value
	Excluded int // rows whose label is not among Options.Classes
	Skipped  int // titles, headers and comments

	Columns []string // a name for each feature; nil but for delimited text
	// Categories holds, beside Columns, the value for which a feature is 1, or
	// nothing for a number.
	Categories []string
	// Classes is nil for a regression. Two are read as −1 and +1, and more as 0, 1, 2, …
	Classes                 []string
	ImageWidth, ImageHeight int // 0 unless the rows are images
	Warnings                []string

	Origins []Origin // of each row
	Owner   []int    // of each row, as a place in Owners; nil without Options.Owner
	Owners  []string // sorted
	// Test holds the rows of Options.Test, in this table's features and classes.
	Test *Table
}

// Origin is where a row stands in its file: the line, or for IDX and NumPy the item, from 1.
type Origin struct {
	Path string
	Line int
}

// Read reads the files, which share one format, as one table.
func Read(ctx context.Context, paths []string, opts Options) (*Table, error) {
	sources, err := load(ctx, paths, opts, false)
	if err != nil {
		return nil, err
	}
	return join(ctx, sources, opts)
}

// reading is a table while its files are being read.
type reading struct {
	Table
	opts   Options
	labels *labels
	owners *labels
	layout
	testing       bool // the layout and the classes are the training rows', and stay as they are
	warnedOfIndex bool // of a test row's that the training rows lack
	// all stands for the files together, in messages about the whole table.
	all *textfile.File

	growth *memory.Growth
	words  int // the distinct ones in text columns
}

// layout is how the training files were read.
type layout struct {
	first source

	lead    *sheet // of delimited text
	chosen  selection
	columns []column

	base   int   // LIBSVM's first index
	images array // the first IDX file of images
	shape  []int // of a row of the first NumPy array
}

func join(ctx context.Context, sources []source, opts Options) (*Table, error) {
	r, err := newReading(sources, opts)
	if err != nil {
		return nil, err
	}
	table, err := r.read(ctx, sources)
	if err != nil || len(opts.Test) == 0 {
		return table, err
	}
	if table.Test, err = r.readTest(ctx); err != nil {
		return nil, TestError{err}
	}
	return table, nil
}

// TestError is a fault in the files of test rows.
type TestError struct{ error }

func (e TestError) Unwrap() error { return e.error }

func (r *reading) readTest(ctx context.Context) (*Table, error) {
	sources, err := load(ctx, r.opts.Test, r.opts, true)
	if err != nil {
		return nil, err
	}
	test := &reading{opts: r.opts, labels: r.labels, layout: r.layout, testing: true}
	test.Rows.Dim = r.Rows.Dim
	return test.read(ctx, sources)
}

func newReading(sources []source, opts Options) (*reading, error) {
	if len(sources) == 0 {
		return nil, errors.New("no data file: name one with -data")
	}
	first := sources[0]
	if first.format != delimited && (opts.Label != "" && first.format != numpy || len(opts.Ignore) > 0) {
		return nil, first.Errorf(0, "is %s, which has no columns to choose: leave out -label and -ignore", first.format)
	}
	if first.format != delimited && opts.Owner != "" {
		return nil, first.Errorf(0, "is %s, which has no column of owners: choose another -partition", first.format)
	}
	labels, err := newLabels(opts)
	return &reading{opts: opts, labels: labels, layout: layout{first: first}}, err
}

func (r *reading) read(ctx context.Context, sources []source) (_ *Table, err error) {
	var paths []string
	for _, s := range sources {
		if s.format != r.first.format {
			return nil, fmt.Errorf("%s is %s but %s is %s: files that are read together need one format", r.first.Path, r.first.format, s.Path, s.format)
		}
		paths = append(paths, s.Path)
	}
	r.all, r.Rows.Start, r.growth = &textfile.File{Path: strings.Join(paths, ", ")}, []int{0}, textfile.NewGrowth()
	switch r.first.format {
	case delimited:
		err = r.readDelimited(ctx, sources)
	case libsvm:
		err = r.readLIBSVM(ctx, sources)
	case idx:
		err = r.readIDX(ctx, sources)
	case numpy:
		err = r.readArrays(ctx, sources)
	}
	if err != nil {
		return nil, err
	}
	if err := r.finish(); err != nil {
		return nil, err
	}
	for _, s := range sources {
		r.Warnings = append(r.Warnings, s.Warnings...)
	}
	table := r.Table // a copy, so that the files' text can be freed
	table.Warnings = append(table.Warnings, r.all.Warnings...)
	return &table, ctx.Err()
}

// keepRow decides whether a row is kept, and counts it if not. For a row that
// is, the caller adds the features and then calls endRow.
func (r *reading) keepRow(ctx context.Context, label string, complete bool, at place) (bool, error) {
	if err := r.growth.Reach(ctx, r.bytesToCome()); err != nil {
		return false, at.errorf("%w", err)
	}
	if !r.labels.wanted(label) {
		r.Excluded++
		return false, nil
	}
	if !complete || textfile.IsMissing(label) {
		r.Dropped++
		return false, nil
	}
	if r.testing && !r.opts.Regression && r.labels.classOf(label).rows == 0 {
		return false, at.errorf("no training row has the label %s: correct it, or keep only the training labels with -classes, from %s", textfile.Quote(label), textfile.List(names(r.labels.kept)))
	}
	value, err := r.labels.add(label, at)
	r.Rows.Labels, r.Origins = append(r.Rows.Labels, value), append(r.Origins, Origin{at.file.Path, at.line})
	return err == nil, err
}

// bytesToCome returns what the rows so far will take on top of what they hold, as their
// lists and maps grow, and text columns become features.
func (r *reading) bytesToCome() float64 {
	const entry, row, word = 45, 100, 250
	words := r.words + len(r.labels.bySpelling)
	return entry*float64(len(r.Rows.Value)) + row*float64(len(r.Rows.Labels)) + word*float64(words)
}

// reserve makes room for so many more features that are not zero.
func (r *reading) reserve(features int) {
	r.Rows.Index, r.Rows.Value = withRoom(r.Rows.Index, features), withRoom(r.Rows.Value, features)
}

// withRoom is slices.Grow, less its clearing of memory that is fresh from the system.
func withRoom[T int32 | float64](s []T, more int) []T {
	if len(s)+more <= cap(s) {
		return s
	}
	return append(make([]T, 0, len(s)+more), s...)
}

func (r *reading) addFeature(index int, value float64) {
	if value != 0 {
		if held := len(r.Rows.Value); held == cap(r.Rows.Value) {
			r.reserve(held) // append alone grows by a quarter, and so copies five times as much
		}
		r.Rows.Index = append(r.Rows.Index, int32(index))
		r.Rows.Value = append(r.Rows.Value, value)
	}
}

func (r *reading) endRow() { r.Rows.Start = append(r.Rows.Start, len(r.Rows.Index)) }

func (r *reading) finish() error {
	kept := len(r.Rows.Labels)
	switch {
	case kept == 0 && r.Dropped > 0:
		return r.all.Errorf(0, "no row is left: %s with a missing value", textfile.Count(r.Dropped, "row"))
	case kept == 0 && r.Excluded == 0:
		return r.all.Errorf(0, "holds no rows of data")
	case kept == 0 && r.testing:
		return r.all.Errorf(0, "no row has one of the labels of -classes")
	}
	if !r.testing {
		if err := r.labels.settle(r.opts.Multiclass, r.all); err != nil {
			return err
		}
	}
	r.Classes = r.labels.encode(r.Rows.Labels)
	if r.Rows.Dim == 0 {
		return r.all.Errorf(0, "holds labels but no features")
	}
	return nil
}

// place is a line of a file.
type place struct {
	file *textfile.File
	line int
}

func (p place) errorf(format string, args ...any) error {
	return p.file.Errorf(p.line, format, args...)
}
