package sweep

import (
	"github.com/sotto/sotto/internal/report"
	"github.com/sotto/sotto/internal/verdict"
	"github.com/sotto/sotto/metrics"
	"github.com/sotto/sotto/privacy"
)

// worstEpsilon is the largest ε of a cell's runs. Their mean does not hold for them all.
type worstEpsilon struct {
	epsilon float64
	unit    privacy.Unit // empty for a run that an earlier release saved
}

func (w *worstEpsilon) add(run Record) {
	if run.Finished() {
		w.epsilon = max(w.epsilon, run.Metrics[metrics.PrivacyLoss])
	}
	if run.Privacy != nil {
		w.unit = run.Privacy.Unit
	}
}

// qualify adds to a mean ε, as it is shown, its unit and what else a reader needs.
func (w worstEpsilon) qualify(shown string, mean float64) string {
	if w.unit != "" {
		shown += " per " + string(w.unit)
	}
	if worst := report.Number(w.epsilon); worst != report.Number(mean) {
		shown += ", at worst " + worst
	}
	if w.epsilon > verdict.Vacuous {
		shown += ", no real guarantee"
	}
	return shown
}
