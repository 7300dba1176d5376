package datafile

import (
	"context"
	"math"
	"slices"

	"github.com/sotto/sotto/internal/textfile"
)

// readDelimited reads the sheets in one pass. Until expand runs, a training
// feature's index is its column, and a word is the index ^column with the word's
// code as its value: only the whole table shows whether a column is text.
func (r *reading) readDelimited(ctx context.Context, sources []source) error {
	sheets, err := r.openSheets(ctx, sources)
	if err == nil && !r.testing {
		err = r.chooseColumns(ctx, sheets)
	}
	if err != nil {
		return err
	}
	for _, s := range sheets {
		own, err := s.align(r.lead, r.chosen, r.opts, r.testing)
		if err != nil {
			return err
		}
		p := &pass{reading: r, sheet: s, selection: own, numbers: newNumbers(ctx, s, own)}
		if err := p.run(ctx, r.lead.header); err != nil {
			return err
		}
	}
	if err := r.checkMissing(r.columns); err != nil || r.testing {
		return err
	}
	r.sortOwners()
	r.warnOfRowNumbers()
	return r.expand(ctx, r.columns)
}

func (r *reading) chooseColumns(ctx context.Context, sheets []*sheet) (err error) {
	r.lead = sheets[max(0, slices.IndexFunc(sheets, func(s *sheet) bool { return s.names != nil }))]
	opts := r.opts
	opts.Ignore = ignoredInLead(opts.Ignore, r.lead, sheets)
	if r.chosen, err = r.lead.choose(opts); err != nil {
		return err
	}
	const columnBytes = 500
	if err := textfile.Claim(ctx, columnBytes*float64(len(r.chosen.features))); err != nil {
		return r.lead.Errorf(0, "%w", err)
	}
	r.columns = make([]column, 0, len(r.chosen.features))
	for _, j := range r.chosen.features {
		r.columns = append(r.columns, column{name: r.lead.name(j), described: r.lead.describe(j), numbering: newNumbering(r.lead.name(j))})
	}
	if opts.Label == "" {
		r.lead.warnOfOtherLabel(r.chosen)
	}
	r.owners, err = newLabels(Options{})
	return err
}

// sortOwners turns the owners' ids into their places in sorted order.
func (r *reading) sortOwners() {
	if r.Owner == nil {
		return
	}
	order := sorted(r.owners.classes)
	places := r.owners.places(order)
	for row, id := range r.Owner {
		r.Owner[row] = places[id]
	}
	r.Owners = names(order)
}

func (r *reading) openSheets(ctx context.Context, sources []source) ([]*sheet, error) {
	known := map[string]bool{}
	learn := func(names ...string) {
		for _, name := range names {
			if name != "" && !textfile.IsNumber(name) {
				known[textfile.Fold(name)] = true
			}
		}
	}
	learn(r.opts.Label, r.opts.Owner)
	learn(r.opts.Ignore...)
	if r.testing {
		learn(r.lead.names...)
	}
	var sheets []*sheet
	for _, source := range sources {
		header := r.opts.Header
		if source.headerless {
			header = NoHeader
		}
		s, err := newSheet(ctx, source.File, known, header)
		if err != nil {
			return nil, err
		}
		learn(s.names...)
		sheets = append(sheets, s)
	}
	return sheets, nil
}

// pass is the reading of one sheet.
type pass struct {
	*reading
	selection
	sheet   *sheet
	numbers *numbers
}

func (p *pass) run(ctx context.Context, leadHeader textfile.Row) error {
	s := p.sheet
	header := s.header
	if s.names == nil {
		header = leadHeader
	}
	if !slices.ContainsFunc(header.Cells, func(name string) bool { return !textfile.IsNumber(name) }) {
		header.Cells = nil // a repeat of it could be data
	}
	rows := s.Scan(ctx, s.delimiter)
	for i := 0; rows.Next(); i++ {
		if i < s.preamble || rows.Repeats(header) {
			p.Skipped++
		} else if err := p.addRow(ctx, s.respace(rows.Row)); err != nil {
			return err
		}
	}
	p.Skipped += rows.Comments
	rows.WarnOfHidden()
	return rows.Err()
}

func (p *pass) addRow(ctx context.Context, row textfile.Row) error {
	at := place{p.sheet.File, row.Line}
	if width := p.sheet.width; len(row.Cells) < width || row.Width() > width {
		return at.errorf("has %s, but the table has %d columns: write ? for a missing value, put quotes around a cell that holds the delimiter, or start the line with # to skip it", textfile.Count(len(row.Cells), "cell"), width)
	}
	label, err := p.numbers.label(row, p.label)
	if err != nil {
		return err
	}
	complete := p.owner == noColumn || !textfile.IsMissing(row.Cells[p.owner])
	for c, j := range p.features {
		if textfile.IsMissing(row.Cells[j]) {
			complete = false
			if p.labels.wanted(label) {
				p.columns[c].missing++
			}
		}
	}
	if keep, err := p.keepRow(ctx, label, complete, at); !keep {
		return err
	}
	if p.owner != noColumn {
		p.Owner = append(p.Owner, p.owners.classOf(row.Cells[p.owner]).id)
	}
	for c, j := range p.features {
		cell := row.Cells[j]
		value, isNumber, err := p.numbers.read(row, j)
		switch {
		case err != nil:
			return err
		case isNumber && math.IsInf(value, 0):
			return at.errorf("%s in column %s is too large for a number: correct it, or skip the column with -ignore", textfile.Quote(cell), p.columns[c].described)
		case p.testing:
			if err := p.addTestCell(&p.columns[c], cell, value, isNumber, at); err != nil {
				return err
			}
		case !isNumber:
			known := len(p.columns[c].words)
			p.addFeature(^c, p.columns[c].addWord(cell, at))
			p.words += len(p.columns[c].words) - known
		default:
			p.addFeature(c, value)
			p.columns[c].numbering.add(value, len(p.Rows.Labels)+p.Dropped+p.Excluded)
		}
	}
	p.endRow()
	return nil
}
