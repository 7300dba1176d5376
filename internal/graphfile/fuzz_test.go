package graphfile

import (
	"regexp"
	"slices"
	"testing"

	"github.com/sotto/sotto/internal/textfile"
)

func FuzzEdgeList(f *testing.F)     { fuzz(f, readEdgeList, edgeLists) }
func FuzzMatrixMarket(f *testing.F) { fuzz(f, readMatrixMarket, matrices) }
func FuzzGML(f *testing.F)          { fuzz(f, readGML, gmlFiles) }
func FuzzGraphML(f *testing.F)      { fuzz(f, readGraphML, graphMLFiles) }
func FuzzDOT(f *testing.F)          { fuzz(f, readDOT, dotFiles) }

// millions matches a valid size line that would cost each run a second.
var millions = regexp.MustCompile(`(?m)^\s*\d{6,7}\s+\d{6,7}\s`)

// fuzz feeds one reader, and checks what every graph promises.
func fuzz(f *testing.F, read reader, examples map[string]string) {
	f.Helper()
	for text := range examples {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, raw []byte) {
		file, err := textfile.Decode("g.txt", raw)
		if err != nil || millions.Match(raw) {
			return
		}
		g, err := parse(t.Context(), file, read, Options{})
		if err != nil {
			return
		}
		if g.Nodes < 1 || len(slices.Compact(slices.Sorted(slices.Values(g.Names)))) != g.Nodes {
			t.Fatalf("%d nodes with the names %q", g.Nodes, g.Names)
		}
		for i, link := range g.Links {
			from, to := int(link[0]), int(link[1])
			if min(from, to) < 0 || max(from, to) >= g.Nodes || from == to || !g.Directed && from > to ||
				i > 0 && slices.Compare(g.Links[i-1][:], link[:]) >= 0 {
				t.Fatalf("link %d is out of place in %+v", i, g)
			}
		}
	})
}
