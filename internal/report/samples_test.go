package report

import (
	"fmt"
	"image"
	"image/color"
	"math"
	"math/rand/v2"
	"strings"
)

var nan, inf = math.NaN(), math.Inf(1)

// curve samples f at 0, 1, ... n−1.
func curve(name string, n int, f func(t float64) float64) Series {
	s := Series{Name: name}
	for i := range n {
		s.X, s.Y = append(s.X, float64(i)), append(s.Y, f(float64(i)))
	}
	return s
}

func banded(s Series, share float64) Series {
	for _, y := range s.Y {
		s.Low, s.High = append(s.Low, y*(1-share)), append(s.High, y*(1+share))
	}
	return s
}

func values(ys ...float64) []Series {
	return []Series{curve("", len(ys), func(t float64) float64 { return ys[int(t)] })}
}

// runPage is the size of a run's report. Its numbers are made up.
func runPage() Page {
	r := rand.New(rand.NewPCG(1, 1))
	noisy := func(t float64) float64 { return math.Exp(0.3*r.NormFloat64()) / (1 + t) }
	bound := curve("bound of Theorem 1", 2000, func(t float64) float64 { return 9 / math.Sqrt(t) })
	bound.Dashed = true
	return Page{
		Title:    "A sample run on 100 agents",
		Lead:     "The agents came within 0.0005 of the optimum in 2000 rounds. An eavesdropper recovered 97% of the gradients.",
		Warnings: []string{"the key kappa is not used by this protocol"},
		Sections: []Section{{
			Facts: []Fact{{"agents", "100"}, {"rounds", "2000"}, {"distance", Number(5.0123e-4)}, {"privacy loss", "no guarantee"}, {"leaked", Percent(0.97)}},
		}, {
			Heading: "Convergence", Text: "One paragraph.\n\nAnother.",
			Figures: []Figure{
				{Name: "distance", Title: "Distance to the optimum", Caption: "The root mean square over the agents.", XLabel: "round", YLabel: "distance", LogY: true,
					Series: []Series{curve("distance", 2000, noisy), curve("consensus error", 2000, func(t float64) float64 { return math.Exp(-t / 90) })}},
				{Name: "gap", Title: "Objective gap", XLabel: "round", YLabel: "F(x̄) − F(x*)", LogX: true, LogY: true,
					Series: []Series{banded(curve("mean of 10 seeds", 2000, func(t float64) float64 { return 3 / math.Sqrt(t+4) }), 0.4), curve("one seed", 2000, noisy), bound}},
				{Name: "privacy", Title: "Privacy loss", XLabel: "round", YLabel: "cumulative ε", Series: []Series{curve("", 2000, math.Sqrt)}},
				{Name: "accuracy", Title: "Accuracy", XLabel: "round", YLabel: "accuracy", Share: true,
					Series: []Series{curve("", 2000, func(t float64) float64 { return 0.85 - 0.35*math.Exp(-t/200) })}},
			},
		}, {Heading: "Scenario", Code: "protocol: dgd\nn: 100\ngraph: {kind: digraph, degree: 8}\n"}},
	}
}

// otherParts holds every part of the model that runPage does not.
func otherParts() Section {
	digit := image.NewGray(image.Rect(0, 0, 28, 28))
	for i := range 28 * 28 {
		digit.SetGray(i%28, i/28, color.Gray{uint8(255 * math.Exp(-math.Pow(math.Hypot(float64(i%28-14)*1.4, float64(i/28-14))-9, 2)/4))})
	}
	var many []Series
	for i := range 12 {
		many = append(many, banded(curve(fmt.Sprintf("step=%d", i), 8, func(t float64) float64 { return math.Exp(-t * float64(i+1) / 9) }), 0.2))
	}
	rows := []string{"dgd", "push-sum with a private weight, eavesdropper on all links", "dp=gaussian:clip=1,sigma=0.5,delta=1e-5", "diverged"}
	return Section{
		Heading: "Audit",
		Figures: []Figure{
			{Name: "leaks", Title: "What leaked", YLabel: "gradients recovered within 1%", Share: true, Categories: rows,
				Series: []Series{{Name: "subtract", Y: []float64{1, 0.42, 0, nan}}, {Name: "decode", Y: []float64{nan, 0.9996, 0.003, nan}}}},
			{Name: "cells", Title: "Final distance", YLabel: "distance", LogY: true, Categories: rows,
				Series: []Series{banded(Series{Y: []float64{1.234e-7, 0.02, 3, inf}}, 0.7)}},
			{Name: "many", Title: "Many series", XLabel: "round", YLabel: "distance", LogY: true, Series: many},
			{Name: "signed", Title: "Signed bars", YLabel: "gap", Categories: []string{"a", "b", "c"}, Series: []Series{banded(Series{Y: []float64{-3, 12.5, 7}}, 0.2)}},
		},
		Tables: []Table{{
			Caption: "Each claim beside what was measured.", Header: []string{"claim", "paper", "measured", "verdict"},
			Rows: [][]Cell{
				append(Cells("The error falls as 1/√T on a non-smooth problem over time-varying digraphs", "slope −0.5", "slope −0.52"), Cell{"holds", Good}),
				append(Cells("No neighbour can recover a gradient", "0%", "100%"), Cell{"differs", Bad}),
				append(Cells("Accuracy on images", "96%", "–"), Cell{"not run", Neutral}),
			},
		}, {
			Header: []string{"protocol", "n", "distance", "consensus error", "objective gap", "seconds"},
			Rows:   [][]Cell{Cells("dgd", "100", "0.01234", "1.2e-05", "0.5", "0.01"), Cells("admm-pp", "1000", "12.5", "3.4e-09", "–", "1.5")},
		}},
		Pictures: []Picture{{"truth", "The victim's image", digit}, {"guess", "What the attack recovered from one gradient", digit}},
	}
}

const hostile = `</text></svg><script>alert("x")</script>&amp;` + "\x00\xff"

func awkwardFigures() []Figure {
	long := strings.Repeat("a very long label ", 30)
	figures := []Figure{
		{Title: "no series"},
		{Title: "empty", LogY: true, Series: values()},
		{Title: "single", LogY: true, Series: []Series{banded(values(3)[0], 0.5)}},
		{Title: "constant", Series: values(5, 5, 5)},
		{Title: "zeros", LogY: true, Series: values(0, 0, 0)},
		{Title: "holes", LogY: true, Series: values(1, 0.1, 0, -1, 0.01, nan, inf, 1e-3, 1e-4)},
		{Title: "diverged", LogY: true, Series: []Series{curve("", 400, func(t float64) float64 { return math.Pow(10, t) })}},
		{Title: "diverged, linear", Series: values(1, -math.MaxFloat64, math.MaxFloat64)},
		{Title: "all magnitudes", LogY: true, Series: values(5e-324, math.MaxFloat64)},
		{Title: "nearly constant", Series: []Series{{X: []float64{1e6, 1e6 + 1}, Y: []float64{1, 1 + 1e-7}}}},
		{Title: "short log", LogX: true, LogY: true, Series: []Series{{X: []float64{2, 30}, Y: []float64{0.31, 0.36}, Low: []float64{-1, 0.3}, High: []float64{0.4, 0.4}}}},
		{Title: "scatter", Series: []Series{{Scatter: true, X: []float64{1, 3, 2}, Y: []float64{1e-7, 2e-7, 5e-7}}}},
		{Title: hostile, Caption: hostile, YLabel: long, Series: []Series{{Name: hostile}, {Name: long + "日本語"}}},
		{Title: "long rows", Categories: []string{hostile, long, ""}, Series: values(1e300, -1e300)},
	}
	for i := range figures {
		figures[i].XLabel = "round"
		figures[i].YLabel += "value"
	}
	return figures
}
