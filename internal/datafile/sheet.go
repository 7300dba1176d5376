package datafile

import (
	"cmp"
	"context"
	"strconv"

	"github.com/sotto/sotto/internal/textfile"
)

// sheet is a delimited file whose shape is known.
type sheet struct {
	*textfile.File
	delimiter byte
	preamble  int          // rows above the data
	header    textfile.Row // as written; no cells if there is none
	names     []string     // by column; nil without a header
	width     int
}

func newSheet(ctx context.Context, file *textfile.File, known map[string]bool) (*sheet, error) {
	s := &sheet{File: file, delimiter: file.Delimiter()}
	rows := file.Sample(s.delimiter, sampleRows)
	if len(rows) == 0 {
		scan := file.Scan(ctx, s.delimiter)
		scan.Next()
		return nil, cmp.Or(scan.Err(), file.Errorf(0, "holds no rows of data"))
	}
	t := newTop(rows, known)
	titles, v := t.findHeader()
	if v != notHeader && s.delimiter == textfile.Blanks && !t.fits(titles) && !t.hasRowNames(titles) {
		titles, v = titles+1, notHeader // a sentence, not a name for each column
	} else if v == notHeader {
		titles = t.titles()
	}
	if s.preamble = titles; titles > 0 {
		s.Warnf(rows[0].Line, "skipped %s above the table", textfile.Count(titles, "title line"))
	}
	for _, row := range rows[titles:] {
		if len(row.Cells) == t.width {
			s.width = max(s.width, row.Width())
		}
	}
	if v == notHeader {
		s.warnOfNumericHeader(rows[min(titles, len(rows)-1)])
		return s, nil
	}
	s.header, s.preamble = rows[titles], titles+1
	if v == likelyHeader {
		s.Warnf(s.header.Line, "read as the header; if it is data, add a header above it")
	}
	if t.hasUnits(titles) {
		s.preamble++
		s.Warnf(rows[titles+1].Line, "skipped as a second line of the header, such as units, since it holds no number")
	}
	return s, s.nameColumns(t.hasRowNames(titles))
}

func (s *sheet) nameColumns(rowNames bool) error {
	s.width = max(s.width, s.header.Width())
	s.names = s.header.Cells
	if rowNames && len(s.names) == s.width-1 {
		s.names = append([]string{""}, s.names...)
	}
	if len(s.names) < s.width {
		return s.Errorf(s.header.Line, "the header has %s, but the rows below have %d cells: name every column, and put quotes around cells that hold the delimiter", textfile.Count(len(s.names), "name"), s.width)
	}
	s.names = s.names[:s.width]
	return nil
}

func (s *sheet) warnOfNumericHeader(first textfile.Row) {
	for j, cell := range first.Cells {
		if cell != strconv.Itoa(j) {
			return
		}
	}
	if len(first.Cells) > 2 {
		s.Warnf(first.Line, "read as data; if 0, 1, 2, … name the columns, remove the line")
	}
}
