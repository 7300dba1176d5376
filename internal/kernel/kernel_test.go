package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func normals(r *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for k := range v {
		v[k] = r.NormFloat64()
	}
	return v
}

// fenced returns a copy of v with NaNs on both sides, which spoil the result of
// a kernel that reads past an end, and a check that nothing wrote over them.
func fenced(v []float64) (inner []float64, intact func() bool) {
	const margin = 16
	all := slices.Repeat([]float64{math.NaN()}, len(v)+2*margin)
	inner = all[margin : margin+len(v) : margin+len(v)]
	copy(inner, v)
	return inner, func() bool {
		outer := slices.Concat(all[:margin], all[margin+len(v):])
		return floats.Count(math.IsNaN, outer) == 2*margin
	}
}

func TestMixAtEveryWidthAndDegree(t *testing.T) {
	const rows = 5
	r := rand.New(rand.NewPCG(1, 2))
	for width := range 70 {
		for degree := range 20 {
			slab, _ := fenced(normals(r, rows*width))
			own, _ := fenced(normals(r, width))
			weights, _ := fenced(normals(r, degree))
			from := make([]int32, degree)
			want := floats.ScaleTo(make([]float64, width), 0.3, own)
			for k := range from {
				from[k] = r.Int32N(rows)
				floats.AddScaled(want, weights[k], slab[int(from[k])*width:][:width])
			}
			for name, mix := range map[string]func(_, _ []float64, _ float64, _ []float64, _ []int32, _ []float64){
				"chosen": Mix, "portable": mixPortable,
			} {
				got, intact := fenced(normals(r, width))
				mix(got, own, 0.3, slab, from, weights)
				if !floats.EqualApprox(got, want, 1e-13) || !intact() {
					t.Fatalf("%s, width %d, degree %d: got %v, want %v", name, width, degree, got, want)
				}
			}
		}
	}
}

func TestAxpyAndDotAtEveryLength(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for n := range 100 {
		x, _ := fenced(normals(r, n))
		y, intact := fenced(normals(r, n))
		if got, want := Dot(x, y), floats.Dot(x, y); !(math.Abs(got-want) < 1e-12) {
			t.Fatalf("Dot, length %d: got %v, want %v", n, got, want)
		}
		want := floats.AddScaledTo(make([]float64, n), y, -1.5, x)
		if Axpy(y, -1.5, x); !floats.EqualApprox(y, want, 1e-14) || !intact() {
			t.Fatalf("Axpy, length %d: got %v, want %v", n, y, want)
		}
	}
}

func TestMixRowsAgreesWithThePortableKernel(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	for width := 1; width < 20; width++ {
		for _, uniform := range []float64{0, 0.25} {
			const rows = 7
			w := Rows{Start: []int32{3}, From: make([]int32, 3), Uniform: uniform}
			for _, degree := range append(r.Perm(20), 0) {
				for range degree {
					w.From = append(w.From, r.Int32N(rows))
				}
				w.Start = append(w.Start, int32(len(w.From)))
			}
			w.Self, _ = fenced(normals(r, len(w.Start)-1))
			if w.Weight, _ = fenced(normals(r, len(w.From))); uniform != 0 {
				w.Weight = slices.Repeat([]float64{uniform}, len(w.From))
			}
			slab, _ := fenced(normals(r, rows*width))
			own, _ := fenced(normals(r, len(w.Self)*width))
			got, intact := fenced(normals(r, len(own)))
			want := make([]float64, len(own))
			for i, self := range w.Self {
				lo, hi := w.Start[i], w.Start[i+1]
				mixPortable(want[i*width:][:width], own[i*width:], self, slab, w.From[lo:hi], w.Weight[lo:hi])
			}
			if MixRows(got, own, width, &w, slab); !floats.EqualApprox(got, want, 1e-13) || !intact() {
				t.Fatalf("width %d, uniform %v: got %v, want %v", width, uniform, got, want)
			}
		}
	}
}

func TestAffine5(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 100 {
		terms, _ := fenced(normals(r, 30))
		x, _ := fenced(normals(r, 5))
		want := slices.Clone(terms[:5])
		for k, v := range terms[5:] {
			want[k%5] += float64(v * x[k/5])
		}
		got, intact := fenced(normals(r, 5))
		Affine5((*[5]float64)(got), (*[30]float64)(terms), (*[5]float64)(x))
		// Saved runs replay only while the assembly rounds every product.
		if !floats.EqualApprox(got, want, 1e-13) || vectorised && !slices.Equal(got, want) || !intact() {
			t.Fatalf("got %v, want %v", got, want)
		}
		if affine5Portable((*[5]float64)(got), (*[30]float64)(terms), (*[5]float64)(x)); !floats.EqualApprox(got, want, 1e-13) {
			t.Fatalf("the portable form gives %v, not %v", got, want)
		}
	}
}
