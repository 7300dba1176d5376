package datafile

import (
	"context"
	"maps"
	"slices"

	"golang.org/x/text/unicode/norm"

	"github.com/sotto/sotto/internal/lazy"
	"github.com/sotto/sotto/internal/textfile"
)

// maxGrades is the most values that a column of grades, such as 2, 3, 4 and
// "more", may have. Beyond it, numbers are measurements.
const maxGrades = 12

// column gathers one feature column of delimited text.
type column struct {
	name, described string
	missing         int
	numbering       numbering

	codes     map[string]int // from 1, by word
	words     []string       // by code − 1
	wordCells int
	firstWord place

	// Once it is settled whether the column is text:
	numbers  map[float64]int // for text, the feature of each number in it
	features []int           // for text, the feature of each word
	offset   int             // the column's first feature
	warned   bool            // of a value that only test rows have
}

// addWord records a cell that is no number, and returns its code.
func (c *column) addWord(word string, at place) float64 {
	if c.wordCells++; c.wordCells == 1 {
		c.codes, c.firstWord = map[string]int{}, at
	}
	code, ok := c.codes[word]
	if !ok {
		composed := norm.NFC.String(word)
		if code, ok = c.codes[composed]; !ok {
			c.words = append(c.words, composed)
			code = len(c.words)
		}
		c.codes[word], c.codes[composed] = code, code
	}
	return float64(code)
}

// expand puts in the place of each text column a 0/1 feature for each value.
func (r *reading) expand(ctx context.Context, columns []column) error {
	r.gatherNumbers(columns)
	var texts []int
	for j := range columns {
		c := &columns[j]
		c.offset = len(r.Columns)
		if c.wordCells == 0 {
			r.Columns, r.Categories = append(r.Columns, c.name), append(r.Categories, "")
			continue
		}
		if err := c.checkText(len(r.Rows.Labels)); err != nil {
			return err
		}
		texts = append(texts, j)
		for _, value := range c.assignFeatures() {
			r.Columns, r.Categories = append(r.Columns, c.name+"="+value), append(r.Categories, value)
		}
	}
	if r.Rows.Dim = len(r.Columns); r.Rows.Dim > maxDim {
		return r.all.Errorf(0, "its columns make %d features, and the limit is %d: skip some with -ignore", r.Rows.Dim, maxDim)
	}
	if texts == nil {
		return nil
	}
	return r.rewrite(ctx, columns, texts)
}

// gatherNumbers finds the numbers that stand in columns with words.
func (r *reading) gatherNumbers(columns []column) {
	stored := make([]int, len(columns))
	for j := range columns {
		if columns[j].wordCells > 0 {
			columns[j].numbers = map[float64]int{}
		}
	}
	for k, j := range r.Rows.Index {
		if j >= 0 && columns[j].wordCells > 0 {
			columns[j].numbers[r.Rows.Value[k]] = 0
			stored[j]++
		}
	}
	for j, c := range columns {
		if c.wordCells > 0 && c.wordCells+stored[j] < len(r.Rows.Labels) {
			c.numbers[0] = 0 // zeros are not stored
		}
	}
}

// withUnit matches an amount of money or a percentage.
var withUnit = lazy.Regexp(`^-?(\p{Sc} ?-?\d[\d.,]*|\d[\d.,]*[ \x{a0}]?[%\p{Sc}])$`)

// checkText refuses a column with words that cannot be one of categories.
func (c *column) checkText(rows int) error {
	word, values := textfile.Quote(c.words[0]), len(c.words)+len(c.numbers)
	mostlyWords := 2*c.wordCells > rows && len(c.numbers) <= max(maxGrades, len(c.words))
	grades := values <= maxGrades && c.wordCells >= max(10, rows/20)
	warn := func(format string, args ...any) { c.firstWord.file.Warnf(c.firstWord.line, format, args...) }
	switch {
	case !mostlyWords && !grades:
		return c.firstWord.errorf("%s is not a finite number, but column %s holds numbers: correct it, write ? for a missing value, start the line with # to skip it, or skip the column with -ignore", word, c.described)
	case rows >= 5 && 10*values >= 9*rows:
		return c.firstWord.errorf("column %s is text, such as %s, with %d different values in %d rows, so nothing can be learnt from it: skip it with -ignore %[1]s", c.described, word, values, rows)
	case len(c.numbers) > 0:
		warn("column %s mixes numbers with words such as %s, so each value is a category", c.described, word)
	case withUnit().MatchString(c.words[0]):
		warn("column %s holds values such as %s, so each is a category: remove the unit to have them read as numbers", c.described, word)
	}
	if a, b, found := textfile.Lookalikes(c.words); found {
		warn("column %s holds both %s and %s, which count as different values: spell them alike if they are one", c.described, textfile.Quote(a), textfile.Quote(b))
	}
	return nil
}

// assignFeatures gives each value of a text column a feature, in sorted
// order, and returns the values.
func (c *column) assignFeatures() []string {
	features := map[string]int{}
	for _, word := range c.words {
		features[word] = 0
	}
	for number := range c.numbers {
		features[formatNumber(number)] = 0
	}
	values := slices.Sorted(maps.Keys(features))
	for i, value := range values {
		features[value] = c.offset + i
	}
	for _, word := range c.words {
		c.features = append(c.features, features[word])
	}
	for number := range c.numbers {
		c.numbers[number] = features[formatNumber(number)]
	}
	return values
}

// addTestCell adds a test row's cell as the feature that the training rows gave it.
func (r *reading) addTestCell(c *column, cell string, value float64, isNumber bool, at place) error {
	feature, known := c.numbers[value]
	switch {
	case c.wordCells == 0 && isNumber:
		r.addFeature(c.offset, value)
		return nil
	case c.wordCells == 0:
		return at.errorf("%s is not a finite number, but column %s holds numbers in the training rows: correct it, or write ? for a missing value", textfile.Quote(cell), c.described)
	case !isNumber:
		code := c.codes[norm.NFC.String(cell)]
		if known = code > 0; known {
			feature = c.features[code-1]
		}
	}
	if known {
		r.addFeature(feature, 1)
	} else if !c.warned {
		c.warned = true
		at.file.Warnf(at.line, "no training row has %s in column %s, so it counts as none of that column's values", textfile.Quote(cell), c.described)
	}
	return nil
}

// rewrite turns the rows' columns and codes into features. texts lists the
// text columns, each of which has a feature in every row.
func (r *reading) rewrite(ctx context.Context, columns []column, texts []int) error {
	old := r.Rows
	r.Rows.Start = append(make([]int, 0, len(old.Start)), 0)
	r.Rows.Index, r.Rows.Value = make([]int32, 0, len(old.Index)), make([]float64, 0, len(old.Value))
	for row := range old.Labels {
		if err := ctx.Err(); err != nil {
			return err
		}
		pending := texts
		addZerosBefore := func(j int) {
			for ; len(pending) > 0 && pending[0] <= j; pending = pending[1:] {
				if pending[0] < j {
					r.addFeature(columns[pending[0]].numbers[0], 1)
				}
			}
		}
		for k := old.Start[row]; k < old.Start[row+1]; k++ {
			index, value := int(old.Index[k]), old.Value[k]
			j := max(index, ^index)
			addZerosBefore(j)
			switch c := &columns[j]; {
			case index < 0:
				r.addFeature(c.features[int(value)-1], 1)
			case c.wordCells > 0:
				r.addFeature(c.numbers[value], 1)
			default:
				r.addFeature(c.offset, value)
			}
		}
		addZerosBefore(len(columns))
		r.endRow()
	}
	return nil
}
