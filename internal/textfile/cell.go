package textfile

import (
	"errors"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
	"golang.org/x/text/width"

	"github.com/sotto/sotto/internal/lazy"
)

// trim removes the white space and the invisible padding around text.
func trim(text string) string {
	for text != "" && text[0] == ' ' {
		text = text[1:]
	}
	if text == "" || visible(text[0]) && visible(text[len(text)-1]) {
		return text
	}
	return strings.TrimFunc(text, func(r rune) bool { return unicode.IsSpace(r) || r == 0 || r == '\u200b' })
}

func visible(b byte) bool { return b > ' ' && b < utf8.RuneSelf }

// Fold returns the form in which names are compared: without regard to letter
// case, to the width of letters or to how accents are stored.
func Fold(name string) string {
	return strings.ToLower(norm.NFKC.String(trim(name)))
}

// Lookalikes returns the first two words that differ only in their letters'
// case or width, or by a trailing full stop.
func Lookalikes(words []string) (a, b string, found bool) {
	seen := make(map[string]string, len(words))
	for _, word := range words {
		loose := strings.TrimSuffix(Fold(word), ".")
		if other, ok := seen[loose]; ok && other != word {
			return other, word, true
		}
		seen[loose] = word
	}
	return "", "", false
}

// IsMissing reports whether a cell stands for a missing value.
func IsMissing(cell string) bool {
	switch cell {
	case "", "?", "NA", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "NAN", "NULL", "null":
		return true
	}
	return false
}

// Mark is a set of decimal marks.
type Mark uint8

// The decimal marks.
const (
	Point Mark = 1 << iota
	Comma
	Either = Point | Comma
)

// IsNumber reports whether a cell is a number under either decimal mark.
func IsNumber(cell string) bool {
	_, marks := Number(cell, Either)
	return marks != 0
}

// Number reads a cell as a number under the allowed decimal marks. It returns
// those under which the cell is one (none for a word), and its value under
// the first of them. A number beyond the range of float64 is infinite.
func Number(cell string, allowed Mark) (value float64, valid Mark) {
	if cell == "" || cell[0] > '9' && cell[0] < utf8.RuneSelf {
		return 0, 0
	}
	if value, valid, ok := shortDecimal(cell); ok && allowed&Point != 0 {
		return value, valid & allowed
	}
	if strings.ContainsFunc(cell, func(r rune) bool { return r >= utf8.RuneSelf }) {
		cell = typographic.Replace(width.Fold.String(cell))
	}
	if d := strings.IndexAny(cell, "dD"); d > 0 && fortran().MatchString(cell) {
		cell = cell[:d] + "e" + cell[d+1:]
	}
	for _, mark := range []Mark{Comma, Point} {
		if allowed&mark == 0 {
			continue
		}
		if v, ok := parseUnder(cell, mark); ok {
			value, valid = v, valid|mark
		}
	}
	return value, valid
}

// fortran matches a double as Fortran writes it. Without the point, 1D5 may be a name.
var fortran = lazy.Regexp(`^[-+]?\d*\.\d*[dD][-+]?\d+$`)

var typographic = strings.NewReplacer("\u2212", "-", "\u00a0", " ", "\u202f", " ", "\u2009", " ", "\u2019", "'")

// shortDecimal is the fast path for up to 15 digits with at most a sign and a
// point. Both terms of its division are exact, so it rounds as strconv does.
func shortDecimal(cell string) (value float64, valid Mark, ok bool) {
	sign := 1.0
	switch cell[0] {
	case '-':
		sign, cell = -1, cell[1:]
	case '+':
		cell = cell[1:]
	}
	if len(cell) > 15 || cell == "" || cell == "." {
		return 0, 0, false
	}
	mantissa, scale, point := int64(0), int64(1), -1
	for i := range len(cell) {
		switch c := cell[i]; {
		case '0' <= c && c <= '9':
			mantissa = 10*mantissa + int64(c-'0')
			if point >= 0 {
				scale *= 10
			}
		case c == '.' && point < 0:
			point = i
		default:
			return 0, 0, false
		}
	}
	valid = Point
	if point < 0 || scale == 1000 && 1 <= point && point <= 3 && cell[0] != '0' {
		valid = Either // the point of 1.234 may group thousands
	}
	return sign * float64(mantissa) / float64(scale), valid, true
}

// grouped matches numbers whose thousands are set apart, under each mark.
var grouped = map[Mark]func() *regexp.Regexp{
	Point: lazy.Regexp(`^[-+]?[1-9]\d{0,2}((,\d{3})+|( \d{3})+|('\d{3})+)(\.\d*)?$`),
	Comma: lazy.Regexp(`^[-+]?[1-9]\d{0,2}((\.\d{3})+|( \d{3})+|('\d{3})+)(,\d*)?$`),
}

func parseUnder(cell string, mark Mark) (float64, bool) {
	decimal, groups := ".", ", '"
	if mark == Comma {
		decimal, groups = ",", ". '"
	}
	if strings.TrimLeft(cell, "0123456789+-eE., '") != "" || strings.Trim(cell, ",") != cell {
		return 0, false
	}
	if i := strings.IndexAny(cell, groups); i >= 0 {
		if i > 4 || len(cell) < i+4 || !grouped[mark]().MatchString(cell) {
			return 0, false
		}
		cell = strings.ReplaceAll(cell, cell[i:i+1], "")
	}
	value, err := strconv.ParseFloat(strings.Replace(cell, decimal, ".", 1), 64)
	return value, err == nil || errors.Is(err, strconv.ErrRange)
}
