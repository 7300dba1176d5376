package reproduce

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sotto/sotto/internal/report"
	"github.com/sotto/sotto/mailbox"
	"github.com/sotto/sotto/metrics"
	"github.com/sotto/sotto/sim"
)

var dai = paper{
	name:    "dai",
	authors: "Dai et al.",
	title:   "State-decomposition Distributed Dual Averaging Algorithm for Privacy Online Constrained Optimization over Directed Networks",
	data: &dataset{
		name: "MNIST's training set", source: "https://github.com/cvdfoundation/mnist",
		files: []string{"train-images-idx3-ubyte.gz", "train-labels-idx1-ubyte.gz"}, classes: []string{"1", "7"}, rows: 13007, columns: 784,
	},
	studies: []study{daiTracking, daiSparse, daiClassifier, daiMNIST, daiImages},
}

var daiMethods = []string{"Algorithm 1", "noisy baseline"}

// The curves that daiWatch adds, besides one for each target and its estimate.
const trackingLoss, restingLoss = "loss of the estimate", "loss of the origin"

func daiTarget(k int) string   { return fmt.Sprintf("target %d", k+1) }
func daiEstimate(k int) string { return fmt.Sprintf("estimate %d", k+1) }

var daiTracking = study{
	heading: "Tracking three targets (figures 2 and 3)",
	text: "Five sensors, with the paper's box and step, on a sparse directed graph whose links are up in 40% of the rounds. The horizon of 2,000 rounds is ours. " +
		"Each sensor reads one fixed combination of six unknowns, so one direction is never measured, and no method could find the positions exactly. Figure 2 is one draw. " +
		"The verdicts are for the paper's step, which the division by y_ii multiplies by about n; a tenth of it is shown beside it.\n\n" +
		"The paper's regret, which it calls dynamic, compares with the best fixed point, and can be negative. The tables add the regret against each round's own optimum. " +
		"We call a regret sublinear if its mean per round at K is at most 0.75 of its size at K/4: √K growth gives 0.5, and linear growth 1.",
	files: []string{"tracking", "tracking-small-step", "tracking-regret"},
	watch: daiWatch,
	claims: []claim{
		{
			text: "Figure 2: an agent's estimate follows the three positions", paper: "they largely coincide",
			quantity: "relative error in the later half, by target", accept: atMost(0.25).inPercent(),
			measure: func(l lab) []float64 { return daiPositionErrors(l["tracking"].runs[0]) },
		},
		{
			text: "Figure 2: it follows what the sensors do measure", paper: "tracking is effective",
			quantity: "relative error of the readings in the later half", accept: atMost(0.25).inPercent(),
			measure: func(l lab) []float64 { return []float64{daiReadingError(l["tracking"].runs[0])} },
		},
		daiSublinear("Figure 3", "tracking-regret", 0),
		daiSublinear("Figure 3", "tracking-regret", 1),
	},
	show: func(l lab) report.Section {
		section := daiRegrets("3", l["tracking-regret"].cells(), daiMethods)
		table := report.Table{Caption: "Figure 2: relative errors in the later half.", Header: []string{"step", "target 1", "target 2", "target 3", "readings"}}
		var paths []report.Figure
		for m, step := range []string{"the paper's step", "a tenth of it"} {
			file := []string{"tracking", "tracking-small-step"}[m]
			r := l[file].runs[0]
			figure := report.Figure{Name: "figure-2-" + file, Title: "Figure 2: " + step, XLabel: "round", YLabel: "position of target 3"}
			figure.Series = []report.Series{r.curves[daiEstimate(2)].series("agent 0's estimate"), r.curves[daiTarget(2)].reference("target")}
			errors := each(append(daiPositionErrors(r), daiReadingError(r)), report.Percent)
			paths, table.Rows = append(paths, figure), append(table.Rows, report.Cells(append([]string{step}, errors...)...))
		}
		return report.Section{Figures: append(paths, section.Figures...), Tables: append([]report.Table{table}, section.Tables...)}
	},
}

func daiLater(r run, name string) []float64 { return r.curves[name].from(float64(r.Rounds / 2)).values }

func daiPositionErrors(r run) []float64 {
	return each([]int{0, 1, 2}, func(k int) float64 {
		truth := daiLater(r, daiTarget(k))
		return floats.Distance(daiLater(r, daiEstimate(k)), truth, 2) / floats.Norm(truth, 2)
	})
}

// daiReadingError is ‖Ω(x − c)‖/‖Ωc‖ over the later rounds, for the sensors' rows Ω.
func daiReadingError(r run) float64 {
	return math.Sqrt(floats.Sum(daiLater(r, trackingLoss)) / floats.Sum(daiLater(r, restingLoss)))
}

// daiWatch adds the targets' positions and agent 0's estimates of them, in the
// rounds in which a link carries its z.
func daiWatch(ctx context.Context, s sim.Scenario, options sim.Options) (*sim.Result, map[string]curve, error) {
	setting, err := inspect(ctx, s)
	if err != nil {
		return nil, nil, err
	}
	var heard []int
	var z [][]float64
	result, err := overhear(ctx, s, options, func(c *mailbox.Capture) {
		if len(c.Senders) > 0 && c.Senders[0] == 0 {
			heard, z = append(heard, c.Round), append(z, slices.Clone(c.Payloads[:setting.Dim]))
		}
	})
	if err != nil {
		return nil, nil, err
	}
	a, b, p := param[float64](&err, s.Step, "a"), param[float64](&err, s.Step, "b"), param[float64](&err, s.Step, "p")
	targets := result.Scenario.Problem
	amplitudes, frequencies := param[[]float64](&err, targets, "amplitude"), param[[]float64](&err, targets, "frequency")
	phases, rate := param[[]float64](&err, targets, "phase"), param[float64](&err, targets, "rate")
	if err != nil {
		return nil, nil, err
	}
	curves := map[string]curve{}
	add := func(name string, round int, value float64) {
		c := curves[name]
		c.add(round, value)
		curves[name] = c
	}
	for r, round := range heard {
		x, t := z[r], float64(round)
		floats.Scale(-a/math.Pow(t+b, p), x) // Π(z) = P(−α z)
		setting.Set.Project(x)
		add(trackingLoss, round, setting.Problem.Value(round, x))
		add(restingLoss, round, setting.Problem.Value(round, make([]float64, len(x))))
		for k, amplitude := range amplitudes {
			add(daiEstimate(k), round, x[2*k])
			add(daiTarget(k), round, amplitude*math.Sin(frequencies[k]*t/rate+phases[k]))
		}
	}
	return result, curves, nil
}

func daiSublinear(figure, file string, method int) claim {
	return claim{
		text: figure + ": the regret of " + []string{"Algorithm 1", "the noisy baseline"}[method] + " is sublinear", paper: "sublinear",
		quantity: "regret per round at K, over its size at K/4", accept: atMost(0.75),
		measure: func(l lab) []float64 {
			regret, last := l[file].cells()[method].curve(metrics.Regret), float64(l[file].grid.Base.Rounds)
			return []float64{regret.at(last) / (4 * math.Abs(regret.at(last/4)))}
		},
	}
}

// daiRegrets plots the regret per round of the first cells, which have names, and
// lists their totals.
func daiRegrets(number string, cells []cell, names []string) report.Section {
	figure := report.Figure{
		Name: "figure-" + number, Title: "Figure " + number + ": regret per round", XLabel: "rounds K", YLabel: "regret / K",
		Caption: "Against the best fixed point: the mean of 5 runs.",
	}
	table := report.Table{Caption: "Figure " + number + ": regret per round at the end.", Header: []string{"run", "against a fixed point", "against each round's optimum"}}
	for k, name := range names {
		c, rounds := cells[k], float64(cells[k][0].Rounds)
		figure.Series = append(figure.Series, c.curve(metrics.Regret).from(1).with(func(round, regret float64) float64 { return regret / round }).series(name))
		table.Rows = append(table.Rows, row(name, c.mean(metrics.Regret)/rounds, c.mean(metrics.DynamicRegret)/rounds))
	}
	return report.Section{Figures: []report.Figure{figure}, Tables: []report.Table{table}}
}

// daiBetter compares the regrets against each round's optimum, which are positive.
// They differ from the paper's regrets by the same amount, so the order is the same.
func daiBetter(figure, file string) claim {
	return claim{
		text: figure + ": Algorithm 1 has less regret than the noisy baseline", paper: "it performs better",
		quantity: "ratio of the regrets against each round's optimum", accept: lower,
		measure: func(l lab) []float64 {
			regrets := means(l[file].cells(), metrics.DynamicRegret)
			return []float64{regrets[0] / regrets[1]}
		},
	}
}

var daiSparse = study{
	heading: "Recovering a sparse signal (figures 4 and 5)",
	text: "Twenty sensors for 2,000 rounds. The step is printed as 1/4√(k + 1), which we read as 0.25/√(k + 1). " +
		"The signal's path, the weight 0.1 of its 1-norm and the noise levels b are ours; figure 4 has b = 5, as section 5.3 does.",
	files: []string{"sparse-signal", "noise-levels"},
	claims: []claim{
		daiSublinear("Figure 4", "sparse-signal", 0),
		daiSublinear("Figure 4", "sparse-signal", 1),
		daiBetter("Figure 4", "sparse-signal"),
		{
			text: "Figure 5: more noise gives the baseline more regret", paper: "regret rises with b",
			quantity: "regret against each round's optimum, over that at the next smaller b", accept: higher,
			measure: func(l lab) []float64 {
				regrets := means(l["noise-levels"].cells(), metrics.DynamicRegret)
				return ratios(regrets[1:], regrets[:len(regrets)-1])
			},
		},
	},
	show: func(l lab) report.Section {
		levels := each(l["noise-levels"].values("protocol.scale"), func(b string) string { return "b = " + b })
		methods, noise := daiRegrets("4", l["sparse-signal"].cells(), daiMethods), daiRegrets("5", l["noise-levels"].cells(), levels)
		return report.Section{Figures: append(methods.Figures, noise.Figures...), Tables: append(methods.Tables, noise.Tables...)}
	},
}

var daiClassifier = study{
	heading: "Classifying moving points (figure 6)",
	text: "Fifty agents for 200 rounds, with the paper's step 20/√(k + 1) and noise b = 5. The paper does not give its feasible set. " +
		"The verdicts are for a box of ±5; the last table shows what that step does with no set at all.",
	files: []string{"moving-classifier"},
	claims: []claim{
		daiSublinear("Figure 6", "moving-classifier", 0),
		daiSublinear("Figure 6", "moving-classifier", 1),
		daiBetter("Figure 6", "moving-classifier"),
	},
	show: func(l lab) report.Section {
		cells := l["moving-classifier"].cells()
		section, free := daiRegrets("6", cells, daiMethods), daiRegrets("6", cells[2:], daiMethods).Tables[0]
		free.Caption = "The same with no feasible set. A dash means that a run diverged."
		section.Tables = append(section.Tables, free)
		return section
	},
}
