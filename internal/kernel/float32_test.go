package kernel

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func normalRows32(r *rand.Rand, count int) []Row32 {
	rows := make([]Row32, count)
	transpose32Portable(rows, Table{normals(r, count*Width32), count}, Width32)
	return rows
}

func widened(rows []Row32) (all []float64) {
	for _, row := range rows {
		for _, v := range row {
			all = append(all, float64(v))
		}
	}
	return all
}

func TestTranspose32RoundsAndPads(t *testing.T) {
	r := rand.New(rand.NewPCG(7, 8))
	for _, rows := range []int{1, 7, 8, 9, 64, 127, 128} {
		for columns := 1; columns < 27; columns++ {
			src := Table{normals(r, (rows-1)*(columns+2)+columns), columns + 2}
			got := normalRows32(r, columns+1)
			want := append(make([]Row32, columns), got[columns])
			transpose32Portable(want[:columns], src, rows)
			if Transpose32(got[:columns], src, rows); !slices.Equal(got, want) {
				t.Fatalf("%d × %d: got %v, want %v", rows, columns, got, want)
			}
		}
	}
}

func TestAddProduct32TakesOneBand(t *testing.T) {
	const first = 4
	r := rand.New(rand.NewPCG(9, 10))
	from := []int32{4, 5, 6, 7, 9, 6, 5, 3, 4}
	start, end, stops := []int{0, 3, 4, 5, 6, 8, 9}, []int{5, 5, 4, 6, 9, 9, 9}, []int{3, 3, 4, 6, 7, 9, 9}
	weights, table, before := normals(r, len(from)), normalRows32(r, 3), normalRows32(r, len(start))
	want := widened(before)
	for k := range start {
		for e := start[k]; e < stops[k]; e++ {
			floats.AddScaled(want[k*Width32:][:Width32], weights[e], widened(table[from[e]-first:][:1]))
		}
	}
	for _, product := range []func([]Row32, *Sparse, int, []Row32){AddProduct32, addProduct32Portable} {
		got := sameBitsInEachForm(t, func() []float64 {
			sums, m := slices.Clone(before), &Sparse{slices.Clone(start), end, from, weights}
			if product(sums, m, first, table); !slices.Equal(m.Start, stops) {
				t.Errorf("the rows stop at %v, want %v", m.Start, stops)
			}
			return widened(sums)
		})
		if !floats.EqualApprox(got, want, 1e-6) {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}

func TestWidenWritesNoMoreThanItIsAsked(t *testing.T) {
	row := normalRows32(rand.New(rand.NewPCG(11, 12)), 1)
	for n := range Width32 + 1 {
		got, intact := fenced(make([]float64, n))
		if Widen(got, &row[0]); !intact() || !slices.Equal(got, widened(row)[:n]) {
			t.Fatalf("%d numbers: got %v", n, got)
		}
	}
}
