package bench_test

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/sotto/sotto/internal/datafile"
	"github.com/sotto/sotto/internal/graphfile"
	"github.com/sotto/sotto/internal/testenv"
)

// BenchmarkReadData reads, joins and scales real data sets. Adult ten times
// over shows that the cost is linear.
func BenchmarkReadData(b *testing.B) {
	adult := []string{"adult/adult.data", "adult/adult.test"}
	for _, c := range []struct {
		name  string
		files []string
		rows  int
	}{
		{"adult", adult, 45222},
		{"adult-x10", slices.Repeat(adult, 10), 452220},
		{"mnist", []string{"mnist/train17-images-idx3-ubyte.gz", "mnist/train17-labels-idx1-ubyte.gz"}, 13007},
		{"libsvm", []string{"libsvm/heart_scale"}, 270},
	} {
		b.Run(c.name, func(b *testing.B) {
			paths := realFiles(b, c.files...)
			for b.Loop() {
				table, err := datafile.Read(b.Context(), paths, datafile.Options{})
				if err != nil {
					b.Fatal(err)
				}
				if got := len(table.Rows.Labels); got != c.rows {
					b.Fatalf("read %d rows, want %d", got, c.rows)
				}
			}
		})
	}
}

func BenchmarkReadGraph(b *testing.B) {
	for _, c := range []struct {
		file  string
		links int
	}{
		{"graphs/facebook_combined.txt.gz", 88234},
		{"graphs/Geant2012.graphml", 61},
	} {
		b.Run(filepath.Base(c.file), func(b *testing.B) {
			path := realFiles(b, c.file)[0]
			for b.Loop() {
				g, err := graphfile.Read(b.Context(), path, graphfile.Options{})
				if err != nil {
					b.Fatal(err)
				}
				if len(g.Links) != c.links {
					b.Fatalf("read %d links, want %d", len(g.Links), c.links)
				}
			}
		})
	}
}

// realFiles finds the files, and has the benchmark report the bytes that they
// take on disk and its allocations.
func realFiles(b *testing.B, names ...string) (paths []string) {
	b.Helper()
	var size int64
	for _, name := range names {
		path := testenv.Data(b, name)
		info, err := os.Stat(path)
		if err != nil {
			b.Fatal(err)
		}
		paths, size = append(paths, path), size+info.Size()
	}
	b.SetBytes(size)
	b.ReportAllocs()
	return paths
}
