package textfile

import (
	"bytes"
	"compress/gzip"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/sotto/sotto/internal/random"
)

func pack(t testing.TB, text string) string {
	t.Helper()
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	if _, err := w.Write([]byte(text)); err != nil || w.Close() != nil {
		t.Fatal("cannot pack", err)
	}
	return packed.String()
}

func write(t *testing.T, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "d.txt")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

const sample = "town,price\nZürich,3 €\n"

// savings returns the clean text in the forms in which programs save it.
func savings(t testing.TB) map[string]string {
	t.Helper()
	legacy, _ := charmap.Windows1252.NewEncoder().String(sample)
	forms := map[string]string{
		"clean":        sample,
		"mark":         "\ufeff" + sample,
		"joined marks": "\ufeff" + strings.Replace(sample, "\n", "\n\ufeff", 1),
		"CRLF":         strings.ReplaceAll(sample, "\n", "\r\n") + "\x1a",
		"CR":           strings.ReplaceAll(sample, "\n", "\r"),
		"Windows-1252": legacy,
		"stray byte":   strings.Replace(sample, "ü", "\xfc", 1),
		"gzip":         pack(t, sample),
		"gzip twice":   pack(t, pack(t, sample)),
		"gzip in two":  pack(t, sample[:5]) + pack(t, sample[5:]),
	}
	for _, w := range wideEncodings {
		text, _ := w.encoding.NewEncoder().String(sample)
		forms[fmt.Sprint(w.encoding)], forms[fmt.Sprint(w.encoding, " with a mark")] = text, w.bom+text
	}
	return forms
}

func TestEverySavingReadsAlike(t *testing.T) {
	for name, content := range savings(t) {
		if got, err := Read(write(t, content)); err != nil || string(got) != sample {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
}

func TestRepairsKeepLineNumbers(t *testing.T) {
	f, err := Decode("d.txt", []byte("```csv\na\n\x81\x8d\n```\n"))
	if err != nil {
		t.Fatal(err)
	}
	if want := "\na\n\u0081\u008d\n"; f.Text != want || len(f.Warnings) != 1 || !strings.Contains(f.Warnings[0], "d.txt, line 3: not UTF-8") {
		t.Errorf("got %q with warnings %q", f.Text, f.Warnings)
	}
}

func TestRefusals(t *testing.T) {
	packed := pack(t, strings.Repeat(sample, 50))
	for content, want := range map[string]string{
		"":                                 "is empty",
		"\ufeff \r\n":                      "is empty",
		pack(t, ""):                        "is empty",
		"PK\x03\x04":                       "xlsx",
		"BZh91AY&SY":                       "bunzip2",
		"\xfd7zXZ\x00":                     "unxz",
		"\x89PNG\r\n\x1a\n\x00\x01\x02":    "binary",
		"\n<!DOCTYPE html><p>Not found":    "web page",
		"version https://git-lfs.github.c": "git lfs pull",
		"\xff\xfea\x00b":                   "truncated",
		packed[:5]:                         "truncated",
		packed[:len(packed)/2]:             "truncated",
		packed[:len(packed)-1]:             "truncated",
	} {
		path := write(t, content)
		if _, err := Read(path); err == nil || !strings.Contains(err.Error(), want) || !strings.HasPrefix(err.Error(), path) {
			t.Errorf("%q: got %v, want the path and %q", content, err, want)
		}
	}
	if _, err := Read(t.TempDir()); err == nil || !strings.Contains(err.Error(), "folder") {
		t.Errorf("a folder: got %v", err)
	}
	if _, err := Read(filepath.Join(t.TempDir(), "absent")); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a missing file: got %v", err)
	}
}

func TestUnpackedSizeIsLimited(t *testing.T) {
	const trusted, limit = 100, 1000
	for _, size := range []int{trusted, trusted + 1, limit, limit + 1, 10 * limit} {
		text := strings.Repeat("x", size)
		got, err := gunzip(t.Context(), []byte(pack(t, text)), trusted, limit)
		if size > limit && !errors.Is(err, errTooLarge) || size <= limit && string(got) != text {
			t.Errorf("size %d: got %d bytes, %v", size, len(got), err)
		}
	}
}

func TestPipes(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("opens a pipe by its path under /dev/fd")
	}
	for _, ends := range []bool{true, false} {
		r, w, err := os.Pipe()
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _, _ = r.Close(), w.Close() })
		ctx, cancel := context.WithCancel(t.Context())
		long := strings.Repeat(sample, 10_000) // more than a pipe holds, so the reader has started
		go func() {
			if _, err := w.WriteString(long); err != nil || !ends || w.Close() != nil {
				cancel()
			}
		}()
		got, err := Load(ctx, fmt.Sprint("/dev/fd/", r.Fd()))
		if ends && string(got) != long || !ends && !errors.Is(err, context.Canceled) {
			t.Errorf("writer ends %v: got %d bytes, %v", ends, len(got), err)
		}
	}
}

func TestDelimiter(t *testing.T) {
	for text, want := range map[string]byte{
		"a,b\n1,2\n":                          ',',
		"1, New York, 2\n3, Los Angeles, 4\n": ',',
		"a title of words\na, b\n1, 2\n":      ',',
		"1, 2\n3, 4\n":                        ',',
		"1 ,2\n3 ,4\n":                        ',',
		"a,note\n1,x;y\n2,z;w\n":              ',',
		"1,5;2,5\n3,5;4,5\n":                  ';',
		"1,5;2,5\n3,5;4,5\n1,5;2;3,5\n":       ';',
		"\"a,b\";c\n1;2\n":                    ';',
		"sep=;\n1,2,3;4\n":                    ';',
		"a|b\n1|2\n":                          '|',
		"New York\t1\nSão Paulo\t2\n":         '\t',
		"1\t\t3\n4\t5\t6\n":                   '\t',
		"  1   2\n 10  20\n":                  Blanks,
		"Wave 2, 2024\n1 2 0,5\n2 3 1,5\n":    Blanks,
		"1,5 2,5\n3,5 4,5\n":                  Blanks,
		"1\t2\n2 3\n3\t4\n":                   Blanks,
		"1 2\t0.5\n2 3\t0.5\n":                Blanks,
	} {
		if got := (&File{Text: text}).Delimiter(); got != want {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}

func scanAll(ctx context.Context, text string, delimiter byte) (rows []Row, err error) {
	s := (&File{Path: "d.txt", Text: text}).Scan(ctx, delimiter)
	for s.Next() {
		rows = append(rows, Row{s.Line, append([]string(nil), s.Cells...)})
	}
	return rows, s.Err()
}

func TestScan(t *testing.T) {
	got, err := scanAll(t.Context(), "sep=,\n# note\n a , \"b,\n#\"\"c\"\"\" ,\n\n , ,\n#N/A,5\" disk,lab#1\u00a0", ',')
	want := []Row{{3, []string{"a", "b,\n#\"c\"", ""}}, {7, []string{"#N/A", `5" disk`, "lab#1"}}}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
	for text, want := range map[string]string{
		"a,b\n1,\"2\n3,4\n":                      "line 2: a quote opens here",
		"a,b\n1,\"2\n3,\"4\"\n":                  "line 2: text follows",
		"a\n" + strings.Repeat(",", maxCells+10): "line 2: passes the limit",
	} {
		if _, err := scanAll(t.Context(), text, ','); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.20q: got %v, want %q", text, err, want)
		}
	}
}

func TestACellIsLimited(t *testing.T) {
	for text, want := range map[string]string{`"`: "line 2: a quote opens here and does not close within 8 MiB", "1": "line 2: a cell passes the limit of 8 MiB"} {
		_, err := scanAll(t.Context(), "a,b\n"+strings.Repeat(text, maxCellBytes+2), ',')
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("a line of %s: %v", text, err)
		}
	}
	// Under any other delimiter, this row is one cell that is too long.
	wide := &File{Text: strings.Repeat("x", maxCellBytes) + ",y\n"}
	if rows := wide.Sample(wide.Delimiter(), 1); len(rows) != 1 || len(rows[0].Cells) != 2 {
		t.Errorf("a row whose cells are within the limit gave %d rows", len(rows))
	}
}

func TestNumber(t *testing.T) {
	for _, c := range []struct {
		cell           string
		allowed, valid Mark
		value          float64
	}{
		{"+12", Either, Either, 12},
		{"-.5e1", Either, Point, -5},
		{"0.125", Either, Point, 0.125},
		{"0,125", Either, Comma, 0.125},
		{"1,234", Either, Either, 1234},
		{"1,234", Comma, Comma, 1.234},
		{"1.234", Either, Either, 1.234},
		{"1.234", Comma, Comma, 1234},
		{"1,234.5", Either, Point, 1234.5},
		{"1.234.567", Either, Comma, 1234567},
		{"−1\u00a0234,5", Either, Comma, -1234.5},
		{"１２", Either, Either, 12},
		{"1e999", Point, Point, math.Inf(1)},
	} {
		if value, valid := Number(c.cell, c.allowed); value != c.value || valid != c.valid {
			t.Errorf("%q under %d: got %v under %d", c.cell, c.allowed, value, valid)
		}
	}
	for _, word := range []string{"", "-", ".", "inf", "-Inf", "NaN", "0x10", "1_000", "1,2,3", "1,", "1 2", "11th", "10²", "2020-01-02"} {
		if IsNumber(word) {
			t.Errorf("%q passes for a number", word)
		}
	}
}

func TestNumberRoundsAsStrconvDoes(t *testing.T) {
	rng := random.New(1, "numbers").Rand()
	for range 20_000 {
		cell := strconv.FormatFloat(rng.NormFloat64()*math.Pow10(rng.IntN(12)-3), 'f', rng.IntN(16), 64)
		want, _ := strconv.ParseFloat(cell, 64)
		if got, _ := Number(cell, Either); got != want {
			t.Fatalf("%s: got %v", cell, got)
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, content := range savings(f) {
		f.Add([]byte(content))
	}
	f.Add([]byte("```\n1.234;\"a\"\"b\"\n-1,5e3;x\n```"))
	f.Fuzz(func(t *testing.T, raw []byte) {
		if unpacked, err := gunzip(t.Context(), raw, 16, 1<<16); err == nil {
			raw = unpacked
		}
		file, err := Decode("d.txt", raw)
		if err != nil {
			return
		}
		if !utf8.ValidString(file.Text) || strings.Contains(file.Text, "\r") {
			t.Fatalf("not clean: %q", file.Text)
		}
		rows, _ := scanAll(t.Context(), file.Text, file.Delimiter())
		for _, row := range rows {
			checkRoundTrip(t, row.Cells)
			for _, cell := range row.Cells {
				got, marks := Number(cell, Point)
				if want, err := strconv.ParseFloat(cell, 64); marks != 0 && err == nil && got != want {
					t.Fatalf("%q: got %v, want %v", cell, got, want)
				}
			}
		}
	})
}

// checkRoundTrip demands that cells come back as encoding/csv wrote them.
func checkRoundTrip(t *testing.T, cells []string) {
	t.Helper()
	var text strings.Builder
	cells = append([]string{"first"}, cells...)
	if err := csv.NewWriter(&text).WriteAll([][]string{cells}); err != nil {
		t.Fatal(err)
	}
	if rows, err := scanAll(t.Context(), text.String(), ','); err != nil || len(rows) != 1 || !reflect.DeepEqual(rows[0].Cells, cells) {
		t.Fatalf("%q came back as %+v, %v", cells, rows, err)
	}
}
