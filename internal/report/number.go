package report

import (
	"math"
	"strconv"
	"strings"
)

// Number formats x for reading: whole numbers in full, and others to four
// significant digits. NaN becomes a dash.
func Number(x float64) string {
	switch size := math.Abs(x); {
	case math.IsNaN(x):
		return "–"
	case math.IsInf(x, 0):
		return strings.NewReplacer("+", "", "Inf", "∞").Replace(strconv.FormatFloat(x, 'g', -1, 64))
	case x == 0:
		return "0"
	case 1e3 <= size && size < 1e7, x == math.Trunc(x) && size < 1e15:
		return strconv.FormatFloat(x, 'f', 0, 64)
	default:
		return strconv.FormatFloat(x, 'g', 4, 64)
	}
}

// Percent formats a share for reading. It rounds nothing else to 0% or 100%.
func Percent(share float64) string {
	if !finite(100 * share) {
		return Number(share)
	}
	text := strconv.FormatFloat(100*share, 'g', 3, 64)
	if text == "100" && share < 1 {
		return ">99.9%"
	}
	return text + "%"
}

// decimal typesets x in plain notation, to the digit worth 10^last.
func decimal(x float64, last int) string {
	return minus(strconv.FormatFloat(x, 'f', max(0, -last), 64))
}

// scientific typesets x as m×10ⁿ, with at most the given significant digits.
func scientific(x float64, digits int) string {
	mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(x, 'e', max(1, digits-1), 64), "e")
	mantissa = strings.TrimSuffix(strings.TrimRight(mantissa, "0"), ".")
	n, _ := strconv.Atoi(exponent)
	switch {
	case x == 0:
		return "0"
	case mantissa == "1":
		return power(n)
	default:
		return minus(mantissa) + "×" + power(n)
	}
}

// brief typesets x to three significant digits, or to its units.
func brief(x float64) string {
	switch size := math.Abs(x); {
	case !finite(x), 100 <= size && size < 1e6:
		return minus(Number(math.Round(x)))
	case 1e-3 <= size && size < 100:
		return minus(strconv.FormatFloat(x, 'g', 3, 64))
	default:
		return scientific(x, 3)
	}
}

// power typesets 10ⁿ.
func power(n int) string {
	return "10" + translate(minus(strconv.Itoa(n)), baseline, superscripts)
}

var (
	baseline     = []rune("0123456789−")
	superscripts = []rune("⁰¹²³⁴⁵⁶⁷⁸⁹⁻")
)

// translate replaces each rune of from with its counterpart in to.
func translate(s string, from, to []rune) string {
	return strings.Map(func(r rune) rune {
		for i := range from {
			if r == from[i] {
				return to[i]
			}
		}
		return r
	}, s)
}

func minus(s string) string { return strings.ReplaceAll(s, "-", "−") }

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
