package datafile

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sotto/sotto/internal/lazy"
	"github.com/sotto/sotto/internal/textfile"
)

// libsvmLine matches a label, then index:value, then another such or the end.
var libsvmLine = lazy.Regexp(`^\S+\s+(qid:\S+\s+)?-?\d+:[^\s:;,]*(\s*$|\s*#|\s+\S+:)`)

// isLIBSVM reports whether at least half of the first lines that hold more
// than a label are in LIBSVM's form.
func isLIBSVM(file *textfile.File) bool {
	lines, matches := 0, 0
	for _, line := range file.Lines() {
		if textfile.IsComment(line) || !strings.ContainsAny(line, " \t,;") {
			continue
		}
		if libsvmLine().MatchString(line) {
			matches++
		}
		if lines++; lines == 20 {
			break
		}
	}
	return matches > 0 && 2*matches >= lines
}

type entry struct {
	index int
	value float64 // NaN if missing
}

func (r *reading) readLIBSVM(ctx context.Context, sources []source) error {
	base, highest := 1, 0
	var entries []entry
	for _, s := range sources {
		count := r.countLine(s)
		for number, line := range s.Lines() {
			if err := ctx.Err(); err != nil {
				return err
			}
			if textfile.IsComment(line) || number == count {
				r.Skipped++
				continue
			}
			at := place{s.File, number}
			label, parsed, err := parseLIBSVM(line, entries[:0], at)
			if err != nil {
				return err
			}
			if entries = parsed; len(entries) > 0 {
				base, highest = min(base, entries[0].index), max(highest, entries[len(entries)-1].index)
			}
			if r.testing {
				entries = r.withinTraining(entries, at)
			} else if highest+1-base > maxDim {
				return at.errorf("the indices pass the limit of %d features: renumber them", maxDim)
			}
			if err := r.addEntries(ctx, label, entries, at); err != nil {
				return err
			}
		}
	}
	if !r.testing {
		r.base, r.Rows.Dim = base, max(highest+1-base, r.opts.Dim)
	}
	for k := range r.Rows.Index {
		r.Rows.Index[k] -= int32(r.base)
	}
	return nil
}

// countLine returns the number of the first line if it starts with the number of
// rows below it and holds only integers, and otherwise 0.
func (r *reading) countLine(s source) (first int) {
	const fewest = 3 // a smaller number alone is a label with no features, as any may be in a regression
	left := 0
	for number, line := range s.Lines() {
		switch {
		case textfile.IsComment(line):
		case first > 0:
			left--
		default:
			words := strings.Fields(line)
			count, err := strconv.Atoi(words[0])
			if err != nil || strings.Trim(line, "0123456789 \t") != "" || len(words) == 1 && (count < fewest || r.opts.Regression) {
				return 0
			}
			first, left = number, count
		}
	}
	if first == 0 || left != 0 {
		return 0
	}
	s.Warnf(first, "skipped as the number of rows")
	return first
}

// withinTraining leaves out a test row's entries that lie outside the training rows' indices.
func (r *reading) withinTraining(entries []entry, at place) []entry {
	return slices.DeleteFunc(entries, func(e entry) bool {
		outside := e.index < r.base || e.index >= r.base+r.Rows.Dim
		if outside && !r.warnedOfIndex {
			r.warnedOfIndex = true
			at.file.Warnf(at.line, "index %d is outside those of the training rows, %d to %d, so it is left out, as is any other such", e.index, r.base, r.base+r.Rows.Dim-1)
		}
		return outside
	})
}

func (r *reading) addEntries(ctx context.Context, label string, entries []entry, at place) error {
	complete := !slices.ContainsFunc(entries, func(e entry) bool { return math.IsNaN(e.value) })
	keep, err := r.keepRow(ctx, label, complete, at)
	if keep {
		for _, e := range entries {
			r.addFeature(e.index, e.value)
		}
		r.endRow()
	}
	return err
}

// parseLIBSVM returns a line's label, and appends its entries by rising index.
func parseLIBSVM(line string, entries []entry, at place) (string, []entry, error) {
	if comment := strings.IndexByte(line[1:], '#'); comment >= 0 {
		line = line[:comment+1]
	}
	label := ""
	for word := range strings.FieldsSeq(line) {
		switch {
		case label == "":
			label = word
		case !strings.HasPrefix(word, "qid:"):
			e, err := parseEntry(word, at)
			if err != nil {
				return "", nil, err
			}
			entries = append(entries, e)
		}
	}
	if strings.ContainsAny(label, ":,") || len(entries) == 0 && !textfile.IsNumber(label) {
		return "", nil, at.errorf("starts with %s: a LIBSVM line is one label, then index:value pairs; start the line with # to skip it", textfile.Quote(label))
	}
	slices.SortFunc(entries, func(a, b entry) int { return cmp.Compare(a.index, b.index) })
	for k := 1; k < len(entries); k++ {
		if entries[k].index == entries[k-1].index {
			return "", nil, at.errorf("index %d appears twice: keep one", entries[k].index)
		}
	}
	return label, entries, nil
}

func parseEntry(word string, at place) (entry, error) {
	left, right, _ := strings.Cut(word, ":")
	index, err := strconv.ParseUint(left, 10, 32)
	if errors.Is(err, strconv.ErrRange) || index > maxDim {
		return entry{}, at.errorf("index %s passes the limit of %d features: renumber them", textfile.Quote(left), maxDim)
	}
	if err != nil || right == "" {
		return entry{}, at.errorf("%s is not index:value with an index from 0 up: correct it", textfile.Quote(word))
	}
	if textfile.IsMissing(right) {
		return entry{int(index), math.NaN()}, nil
	}
	value, marks := textfile.Number(right, textfile.Point)
	if marks == 0 || math.IsInf(value, 0) || strings.Contains(right, ",") {
		return entry{}, at.errorf("the value in %s is not a finite number: correct it", textfile.Quote(word))
	}
	return entry{int(index), value}, nil
}
