package outdir

import (
	"cmp"
	"encoding/csv"
	"io"
	"math"
	"strconv"
	"strings"
)

// Number returns the shortest text that reads back as exactly x, or "" if x is
// not finite. Whole numbers below 1e15 have no exponent.
func Number(x float64) string {
	var buf [32]byte
	return string(AppendNumber(buf[:0], x))
}

// AppendNumber appends Number(x) to dst.
func AppendNumber(dst []byte, x float64) []byte {
	switch size := math.Abs(x); {
	case math.IsNaN(x) || math.IsInf(x, 0):
		return dst
	case 1 <= size && size < 1e15:
		return strconv.AppendFloat(dst, x, 'f', -1, 64)
	default:
		return strconv.AppendFloat(dst, x, 'g', -1, 64)
	}
}

// Text puts an apostrophe before a value that a spreadsheet would take for a
// formula. Other values, numbers among them, are unchanged. It does no CSV quoting.
func Text(s string) string {
	if s == "" || strings.IndexByte("=+-@\t\r", s[0]) < 0 || isDecimal(s) {
		return s
	}
	return "'" + s
}

// isDecimal leaves out the forms that only Go reads as numbers, such as -Inf and -0x1p2.
func isDecimal(s string) bool {
	_, err := strconv.ParseFloat(s, 64)
	return err == nil && strings.Trim(s, "0123456789+-.eE") == ""
}

// WriteCSV is [StreamCSV] for rows that are already in memory.
func WriteCSV(path string, header []string, rows [][]string) error {
	return StreamCSV(path, header, func(write func([]string) error) error {
		for _, row := range rows {
			if err := write(row); err != nil {
				return err
			}
		}
		return nil
	})
}

// StreamCSV writes a table through WriteFile, a row at a time, with every cell
// passed through Text and quoted where it needs to be.
func StreamCSV(path string, header []string, rows func(write func([]string) error) error) error {
	return WriteFile(path, func(w io.Writer) error {
		table := csv.NewWriter(w)
		var cells []string
		write := func(row []string) error {
			cells = cells[:0]
			for _, cell := range row {
				cells = append(cells, Text(cell))
			}
			return table.Write(cells)
		}
		err := cmp.Or(write(header), rows(write))
		table.Flush()
		return cmp.Or(err, table.Error())
	})
}
