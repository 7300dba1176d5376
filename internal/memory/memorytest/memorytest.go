// Package memorytest writes small files that take much memory to read.
package memorytest

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// Files returns a new folder of such files. Each takes about 100 MiB, or more.
func Files(t testing.TB) string {
	t.Helper()
	dir := t.TempDir()
	for name, text := range map[string]string{
		"joined.dot":     "graph {{" + numbered(1400, "a%d ") + "} -- {" + numbered(1400, "b%d ") + "}}",
		"repeats.txt.gz": strings.Repeat("1 2\n", 3_000_000),
		"lists.txt.gz":   numbered(1200, "a%d"+numbered(1200, " b%d")+"\n"),
		"empty.mtx":      "%%MatrixMarket matrix coordinate pattern symmetric\n2000000 2000000 1\n2 1\n",
		"weights.mtx":    "%%MatrixMarket matrix coordinate real general\n4000 4000 4000\n" + numbered(4000, "%d %[1]d 1\n"),
		"pairs.json.gz":  "[" + strings.Repeat("[1,2],", 500_000) + "[1,2]]",
		"complete.npz":   "\x93NUMPY\x01\x00\x42\x00{'descr': '|u1', 'fortran_order': False, 'shape': (1800, 1800), }\n" + strings.Repeat("\x01", 1800*1800),

		"ones.csv.gz":       strings.Repeat(strings.Repeat("1,", 100)+"0\n"+strings.Repeat("1,", 100)+"1\n", 15_000),
		"categories.csv.gz": "a,b,y\n" + numbered(80_000, "a%d,b%[1]d,0\na%[1]d,b%[1]d,1\na%[1]d,b%[1]d,0\n"),
		"far.svm":           strings.Repeat("1 1:1 300000:1\n-1 2:1\n", 20),
		"aliases.yaml":      "rounds: 1\ninit: [&a [" + strings.Repeat("1,", 999) + "1]" + strings.Repeat(",*a", 700) + "]\n",
	} {
		content, err := pack(name, []byte(text))
		if err := errors.Join(err, os.WriteFile(filepath.Join(dir, name), content, 0o600)); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

// numbered repeats a format for the numbers from 1 to the count.
func numbered(count int, format string) string {
	var text strings.Builder
	for k := range count {
		fmt.Fprintf(&text, format, k+1)
	}
	return text.String()
}

// pack compresses a file's content if its name says so.
func pack(name string, content []byte) ([]byte, error) {
	var packed bytes.Buffer
	switch filepath.Ext(name) {
	case ".gz":
		w, _ := gzip.NewWriterLevel(&packed, gzip.BestSpeed) // the level is valid
		_, err := w.Write(content)
		err = errors.Join(err, w.Close())
		return packed.Bytes(), err
	case ".npz":
		archive := zip.NewWriter(&packed)
		w, err := archive.Create("array.npy")
		if err == nil {
			_, err = w.Write(content)
		}
		err = errors.Join(err, archive.Close())
		return packed.Bytes(), err
	}
	return content, nil
}
