package reproduce

import (
	"math"

	"github.com/sotto/sotto/internal/report"
	"github.com/sotto/sotto/metrics"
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

func daiSublinear(figure, file string, method int) claim {
	return claim{
		text: figure + ": the regret of " + []string{"Algorithm 1", "the noisy baseline"}[method] + " looks sublinear", paper: "regret/K tends to 0",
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
