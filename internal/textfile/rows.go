package textfile

import (
	"cmp"
	"context"
	"slices"
	"strings"
)

// Blanks is the delimiter of text whose cells are set apart by any run of
// spaces and tabs.
const Blanks = ' '

const (
	maxCells     = 2_000_000 // in a row
	maxCellBytes = 8 << 20   // a reader looks at its first rows many times over
)

// Row is a row of delimited text, with its cells unquoted and trimmed.
type Row struct {
	Line  int // where the row starts, from 1
	Cells []string
}

// Width is the number of cells up to the last one that is not empty.
func (r Row) Width() int {
	width := len(r.Cells)
	for width > 0 && r.Cells[width-1] == "" {
		width--
	}
	return width
}

// Filled is the number of cells that are not empty.
func (r Row) Filled() int {
	filled := 0
	for _, cell := range r.Cells {
		if cell != "" {
			filled++
		}
	}
	return filled
}

// Repeats reports whether two rows hold the same cells, in any letter case.
func (r Row) Repeats(other Row) bool {
	return slices.EqualFunc(r.Cells[:r.Width()], other.Cells[:other.Width()], strings.EqualFold)
}

// SplitAtSpaces reads the spaces in a row that is too short as delimiters, and
// reports whether that gives it this width.
func (r Row) SplitAtSpaces(width int) (Row, bool) {
	if len(r.Cells) >= width || slices.Contains(r.Cells, "") {
		return r, false
	}
	cells := strings.Fields(strings.Join(r.Cells, " "))
	return Row{r.Line, cells}, len(cells) == width
}

// Scanner steps through the rows of delimited text. It passes over comments
// and rows that hold nothing.
type Scanner struct {
	Row          // the current row; the next Scan overwrites its cells
	Comments int // comment lines so far

	ctx       context.Context
	file      *File
	delimiter byte
	rest      string
	line      int // the number of the line where rest starts
	// hidden counts the comments that are as wide as the row above, and firstHidden is the line of the first.
	hidden, firstHidden int
	err                 error
}

// Scan returns a scanner of the file's rows.
func (f *File) Scan(ctx context.Context, delimiter byte) *Scanner {
	s := &Scanner{ctx: ctx, file: f, delimiter: delimiter, rest: f.Text, line: 1}
	if _, rest, ok := declaredDelimiter(f.Text); ok {
		s.rest, s.line = rest, 2
	}
	return s
}

// Sample returns up to limit rows from the top of the file. It stops at a
// fault, which is left for the full scan to report.
func (f *File) Sample(delimiter byte, limit int) []Row {
	const enough = 1 << 20 // bytes, once there are a few rows
	var rows []Row
	s := f.Scan(context.Background(), delimiter)
	for len(rows) < limit && (len(rows) < 8 || len(f.Text)-len(s.rest) < enough) && s.Next() {
		rows = append(rows, Row{s.Line, slices.Clone(s.Cells)})
	}
	return rows
}

// Err returns the fault or the cancellation that ended the scan.
func (s *Scanner) Err() error { return s.err }

// Next moves to the next row, and reports whether there is one.
func (s *Scanner) Next() bool {
	for s.rest != "" {
		if s.err == nil {
			s.err = s.ctx.Err()
		}
		if s.err != nil {
			return false
		}
		line, rest, _ := strings.Cut(s.rest, "\n")
		if IsComment(strings.TrimLeft(line, " ")) {
			s.skipComment(line)
			s.rest, s.line = rest, s.line+1
			continue
		}
		s.Line, s.Cells = s.line, s.Cells[:0]
		for s.err == nil && s.cell() {
			if len(s.Cells) == maxCells {
				s.err = s.file.Errorf(s.Line, "passes the limit of %d cells in a row: check its line ends", maxCells)
			}
		}
		s.line++
		if s.err == nil && s.Width() > 0 {
			return true
		}
	}
	return false
}

func (s *Scanner) skipComment(line string) {
	s.Comments++
	if s.delimiter != Blanks && len(s.Cells) > 1 && strings.Count(line, string(s.delimiter)) == len(s.Cells)-1 {
		s.hidden, s.firstHidden = s.hidden+1, cmp.Or(s.firstHidden, s.line)
	}
}

// cell takes one cell and what ends it, and reports whether the row goes on.
func (s *Scanner) cell() bool {
	s.skipBlanks()
	if strings.HasPrefix(s.rest, `"`) {
		s.quotedCell()
	} else {
		s.plainCell()
	}
	s.skipBlanks()
	switch {
	case s.rest == "" || s.err != nil:
		return false
	case s.rest[0] == '\n':
		s.rest = s.rest[1:]
		return false
	case s.delimiter != Blanks:
		s.rest = s.rest[1:]
	}
	return true
}

func (s *Scanner) plainCell() {
	end, most := 0, min(len(s.rest), maxCellBytes+1)
	for end < most && !s.endsCell(s.rest[end]) {
		end++
	}
	if end > maxCellBytes {
		s.err = s.file.Errorf(s.line, "a cell passes the limit of %d MiB: check the delimiters and the line ends", maxCellBytes>>20)
		return
	}
	s.Cells, s.rest = append(s.Cells, clean(s.rest[:end])), s.rest[end:]
}

// clean removes blanks and single quotes around a cell. Unlike double quotes
// these do not protect a delimiter, as a word may start with an apostrophe.
func clean(cell string) string {
	cell = trim(cell)
	for len(cell) > 1 && cell[0] == '\'' && cell[len(cell)-1] == '\'' {
		cell = trim(cell[1 : len(cell)-1])
	}
	return cell
}

func (s *Scanner) endsCell(b byte) bool {
	return b == s.delimiter || b == '\n' || b == '\t' && s.delimiter == Blanks
}

func (s *Scanner) skipBlanks() {
	for s.rest != "" && (s.rest[0] == ' ' || s.rest[0] == '\t' && s.delimiter != '\t') {
		s.rest = s.rest[1:]
	}
}

// quotedCell takes a cell in double quotes, which may hold delimiters, line
// ends and doubled quotes.
func (s *Scanner) quotedCell() {
	end := 1
	for {
		next := strings.IndexByte(s.rest[end:], '"')
		if next < 0 {
			s.err = s.file.Errorf(s.line, "a quote opens here and never closes: close or remove it")
			return
		}
		if end += next + 1; end > maxCellBytes {
			s.err = s.file.Errorf(s.line, "a quote opens here and does not close within %d MiB, the limit of a cell: close or remove it", maxCellBytes>>20)
			return
		}
		if !strings.HasPrefix(s.rest[end:], `"`) {
			break
		}
		end++
	}
	text := s.rest[1 : end-1]
	s.rest = s.rest[end:]
	if s.delimiter != Blanks {
		s.skipBlanks()
	}
	if s.rest != "" && !s.endsCell(s.rest[0]) {
		s.err = s.file.Errorf(s.line, `text follows the quoted cell %s: close the quote at the end of the cell, and write a quote inside it as ""`, Quote(text))
	}
	s.line += strings.Count(text, "\n")
	s.Cells = append(s.Cells, clean(strings.ReplaceAll(text, `""`, `"`)))
}

// WarnOfHidden warns if a comment that the scan passed looks like a row.
func (s *Scanner) WarnOfHidden() {
	if s.hidden > 0 {
		s.file.Warnf(s.firstHidden, "skipped as a comment, though it looks like a row (%s in all): to keep it, put its first cell in quotes", Count(s.hidden, "such line"))
	}
}
