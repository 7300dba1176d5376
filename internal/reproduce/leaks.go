package reproduce

import (
	"slices"

	"github.com/sotto/sotto/internal/report"
	"github.com/sotto/sotto/internal/sweep"
)

// These serve a sweep that varies the attack, and then the problem.

// byAttack returns an attack's cells, one for each problem.
func byAttack(e *experiment, attack string) []cell {
	return e.along("problem", slices.Index(e.values("attack"), attack))
}

// leaks measures the mean share of gradients that an attack recovers on each problem.
func leaks(file, attack string) func(lab) []float64 {
	return func(l lab) []float64 { return means(byAttack(l[file], attack), sweep.AttackLeaked) }
}

func showLeaks(e *experiment) report.Section {
	problems := e.values("problem")
	figure := report.Figure{
		Name: e.name, Title: "What each attack recovers", YLabel: "gradients recovered to 1%", Share: true, Categories: problems,
		Caption: "The mean of the runs, with their range.",
	}
	table := report.Table{Header: []string{"attack", "problem", "recovered", "median error"}}
	for _, attack := range e.values("attack") {
		cells := byAttack(e, attack)
		figure.Series = append(figure.Series, spread(attack, nil, cells, sweep.AttackLeaked))
		for k, c := range cells {
			table.Rows = append(table.Rows, report.Cells(attack, problems[k], report.Percent(c.mean(sweep.AttackLeaked)), report.Number(c.mean(sweep.AttackRelativeError))))
		}
	}
	return report.Section{Figures: []report.Figure{figure}, Tables: []report.Table{table}}
}
