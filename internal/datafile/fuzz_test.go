package datafile

import (
	"strings"
	"testing"

	"github.com/sotto/sotto/internal/textfile"
)

// fuzzRead reads the files as a classification and as a regression, and
// returns the tables that were accepted, once it has checked them.
func fuzzRead(t *testing.T, opts Options, files ...string) (tables []*Table) {
	t.Helper()
	for _, opts.Regression = range []bool{false, true} {
		if table, err := read(t.Context(), opts, files...); err == nil {
			checkTable(t, table, opts)
			tables = append(tables, table)
		}
	}
	return tables
}

func accounted(table *Table) int {
	return len(table.Rows.Labels) + table.Dropped + table.Excluded + table.Skipped
}

// checkNoLineIsLost compares the counts with the lines of a plain file.
func checkNoLineIsLost(t *testing.T, text string) {
	t.Helper()
	tables := fuzzRead(t, Options{}, text)
	file, err := textfile.Decode("", []byte(text))
	if err != nil || strings.ContainsAny(file.Text, `"=`) { // a row may span lines, or a line be sep=
		return
	}
	least, most := 0, strings.Count(file.Text, "\n")+1
	for _, line := range file.Lines() {
		if strings.ContainsAny(line, "0123456789abcdefghijklmnopqrstuvwxyz") {
			least++
		}
	}
	for _, table := range tables {
		if got := accounted(table); got < least || got > most {
			t.Fatalf("counted %d lines, want %d to %d", got, least, most)
		}
	}
}

func FuzzDelimited(f *testing.F) {
	for _, c := range habits {
		f.Add(c.files[0], c.files[len(c.files)-1], c.opts.Label, strings.Join(c.opts.Ignore, " "))
	}
	f.Fuzz(func(t *testing.T, first, second, label, ignore string) {
		checkNoLineIsLost(t, first)
		fuzzRead(t, Options{Label: label, Ignore: strings.Fields(ignore)}, first, second)
	})
}

func FuzzLIBSVM(f *testing.F) {
	f.Add("+1 qid:3 3:-2 1:0.5 # why\n-1\n# note\n1 1:nan\n", "0 0:1e-3 7:2\n", "-1 1")
	f.Fuzz(func(t *testing.T, first, second, classes string) {
		checkNoLineIsLost(t, first)
		fuzzRead(t, Options{Classes: strings.Fields(classes)}, first, second)
	})
}

func FuzzIDX(f *testing.F) {
	f.Add(images, digits, "3 8")
	f.Add(idxFile(0x0d, []uint32{2, 1}, []float32{0.5, -1}), idxFile(0x0b, []uint32{2}, []int16{0, 1}), "")
	f.Fuzz(func(t *testing.T, images, labels, classes string) {
		fuzzRead(t, Options{Classes: strings.Fields(classes)}, images, labels)
	})
}
