package reproduce

import (
	"context"
	"math"
	"slices"

	"github.com/sotto/sotto/internal/report"
	"github.com/sotto/sotto/metrics"
)

var neely = paper{
	name:    "neely",
	authors: "Neely",
	title:   "Distributed and Secure Computation of Convex Programs over a Network of Connected Processors",
	studies: []study{neelyTheorem},
}

// The curves that neelyBound adds.
const (
	gapBound          = "bound (12)"
	violationBound    = "bound (13)"
	disagreementBound = "bound (14)"
	disagreement      = "disagreement"
)

var neelyTheorem = study{
	heading: "Cost and constraints (Theorem 1)",
	text: "The paper has no experiments, so every setting is ours: 3 generated programs in which six agents on a ring share a supply, each run for 50,000 rounds at four values of V. " +
		"The bounds are checked in every 25th round of every run. " +
		"The cost is taken at each agent's own averages, so it lies below the optimum while they still disagree or break a constraint. " +
		"That lasts longer as V grows, and (12) does not say how far below.",
	files: []string{"trade-off"},
	bound: neelyBound,
	claims: []claim{
		neelyWithin("Theorem 1, (12): the cost is at most C/V above the optimum", metrics.ObjectiveGap, gapBound),
		neelyWithin("Theorem 1, (13): the violation of a constraint is within its bound", metrics.Violation, violationBound),
		neelyWithin("Theorem 1, (14): an agent and its parent differ by no more than the bound", disagreement, disagreementBound),
		{
			text: "Section III: a large V brings the cost close to the optimum, here within 50,000 rounds", paper: "arbitrarily close, given enough rounds",
			quantity: "final cost off the optimum at V = 1,000", accept: around(0, 0.01).inPercent(),
			measure: func(l lab) []float64 {
				cells := l["trade-off"].cells()
				return each(cells[len(cells)-1], func(r run) float64 { return r.value(metrics.ObjectiveGap) / math.Abs(*r.Optimum.Objective) })
			},
		},
		{
			text: "Section III-A: the violation falls as 1/t", paper: "t times the violation stays bounded",
			quantity: "its peak over all rounds, over its peak in the first half", accept: atMost(1.1),
			measure: func(l lab) []float64 {
				return each(l["trade-off"].runs, func(r run) float64 {
					scaled := r.curves[metrics.Violation].with(func(round, value float64) float64 { return round * value }).values
					if slices.Max(scaled) == 0 {
						return 1 // it never rose
					}
					return slices.Max(scaled) / slices.Max(scaled[:len(scaled)/2])
				})
			},
		},
	},
	show: func(l lab) report.Section {
		e := l["trade-off"]
		cells, v := e.cells(), e.numbers("protocol.v")
		last := float64(e.grid.Base.Rounds)
		final := func(name string) []float64 {
			return each(cells, func(c cell) float64 { return c.curve(name).at(last) })
		}
		table := report.Table{Caption: "After 50,000 rounds: the means of the three programs.", Header: []string{"V", "cost gap", gapBound, "violation", violationBound}}
		gaps, gapBounds, violations, violationBounds := final(metrics.ObjectiveGap), final(gapBound), final(metrics.Violation), final(violationBound)
		var above, below curve
		for k := range cells {
			if gaps[k] > 0 {
				above.add(int(v[k]), gaps[k])
			} else {
				below.add(int(v[k]), -gaps[k])
			}
			table.Rows = append(table.Rows, row(report.Number(v[k]), gaps[k], gapBounds[k], violations[k], violationBounds[k]))
		}
		return report.Section{Tables: []report.Table{table}, Figures: []report.Figure{
			{
				Name: "cost-gap", Title: "Cost gap against V", XLabel: "V", YLabel: "size of the final cost gap", LogX: true, LogY: true,
				Caption: "The bound is on a cost above the optimum only.",
				Series:  []report.Series{above.series("above the optimum"), below.series("below it"), curve{v, gapBounds}.reference(gapBound)},
			},
			neelyFigure(e, "violation", "Violation against t", metrics.Violation, violationBound),
			neelyFigure(e, "disagreement", "Disagreement against t", disagreement, disagreementBound),
		}}
	},
}

func neelyWithin(text, measured, bound string) claim {
	return claim{
		text: text, paper: "in every round", quantity: "largest share of the bound that is used", accept: atMost(1).inPercent(),
		measure: func(l lab) []float64 {
			return []float64{slices.Max(each(l["trade-off"].runs, func(r run) float64 {
				return slices.Max(ratios(r.curves[measured].from(1).values, r.curves[bound].values))
			}))}
		},
	}
}

func neelyFigure(e *experiment, name, title, measured, bound string) report.Figure {
	figure := report.Figure{
		Name: name, Title: title, XLabel: "round t", YLabel: name, LogX: true, LogY: true,
		Caption: "The mean of the three programs. Each V has a bound of its own.",
	}
	if measured == disagreement {
		figure.Caption += " The curves are √(2n) times the consensus error, which no difference between two agents can exceed."
	}
	cells, v := e.cells(), e.values("protocol.v")
	for _, k := range []int{1, len(cells) - 1} {
		figure.Series = append(figure.Series, cells[k].curve(measured).from(1).series("V = "+v[k]), cells[k].curve(bound).reference("bound, V = "+v[k]))
	}
	return figure
}

// neelyBound adds the bounds of Theorem 1 for the program that a run drew.
func neelyBound(ctx context.Context, e *experiment, k int) error {
	r, s := e.runs[k], e.grid.Base
	s.Seed = &r.Seed
	setting, err := inspect(ctx, s)
	if err != nil {
		return err
	}
	theorem, err := setting.Program.Guarantee(ctx)
	if err != nil {
		return err
	}
	v, errors := e.numbers("protocol.v")[k/e.grid.Seeds], r.curves[metrics.ConsensusError].from(1)
	r.curves[gapBound] = errors.with(func(_, _ float64) float64 { return theorem.Gap(v) })
	r.curves[violationBound] = errors.with(func(t, _ float64) float64 { return theorem.Violation(v, int(t)) })
	r.curves[disagreementBound] = errors.with(func(t, _ float64) float64 { return theorem.Disagreement(v, int(t)) })
	// ‖x_i − x_j‖² ≤ 2‖x_i − x̄‖² + 2‖x_j − x̄‖² ≤ 2n·(consensus error)²
	r.curves[disagreement] = errors.with(func(_, spread float64) float64 { return math.Sqrt(2*float64(r.Agents)) * spread })
	return nil
}
