package sweep

import (
	"github.com/sotto/sotto/internal/outdir"
	"github.com/sotto/sotto/internal/report"
	"github.com/sotto/sotto/internal/verdict"
	"github.com/sotto/sotto/metrics"
	"github.com/sotto/sotto/privacy"
)

// guarantee is the (ε, δ) that holds for each of some runs. Their mean ε does not.
type guarantee struct {
	runs           int
	epsilon, delta float64
	unit           privacy.Unit // empty if some run is of format 1, which did not save it
	lacking        bool         // some run has no ε
}

// guaranteeColumns come last in runs.csv and summary.csv, if some run has an ε.
var guaranteeColumns = []string{"privacy_unit", "privacy_delta"}

func (g *guarantee) add(run Record) {
	if !run.Finished() {
		return
	}
	epsilon, has := run.Metrics[metrics.PrivacyLoss]
	g.runs, g.epsilon = g.runs+1, max(g.epsilon, epsilon)
	if !has || run.Privacy == nil {
		g.lacking = true
		return
	}
	if g.delta = max(g.delta, run.Privacy.Delta); g.runs == 1 {
		g.unit = run.Privacy.Unit
	} else if g.unit != run.Privacy.Unit {
		g.unit = ""
	}
}

// cells returns the entries under guaranteeColumns, and then the ε.
func (g guarantee) cells() []string {
	if g.runs == 0 || g.lacking {
		return []string{"", "", ""}
	}
	return []string{string(g.unit), outdir.Number(g.delta), outdir.Number(g.epsilon)}
}

// qualify adds to a mean ε, as it is shown, its unit and what else a reader needs.
func (g guarantee) qualify(shown string, mean float64) string {
	if g.unit != "" {
		shown += " per " + string(g.unit)
	}
	if worst := report.Number(g.epsilon); worst != report.Number(mean) {
		shown += ", at worst " + worst
	}
	if g.epsilon > verdict.Vacuous {
		shown += ", no real guarantee"
	}
	return shown
}
