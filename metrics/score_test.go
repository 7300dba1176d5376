package metrics_test

import (
	"encoding/json"
	"math"
	"strings"
	"testing"

	"github.com/prometheus/client_golang/prometheus/testutil"

	"github.com/sotto/sotto/adversary"
	"github.com/sotto/sotto/metrics"
)

func pairs(values ...float64) adversary.Series { return adversary.Series{Width: 2, Values: values} }

func TestScoresWorkedByHand(t *testing.T) {
	nan := math.NaN()
	victims := []metrics.Victim{{
		Agent: 3,
		// Half a per cent off; no gradient; no guess; opposite; past the guesses; not done.
		Truth: adversary.Guess{Gradients: pairs(2, 0, 0, 0, 1, 1, 0, 1, 1, 0, 5, 5), Row: []float64{3, 4}, Secrets: map[string][]float64{"kappa": {1, 0, 1, 1}, "c": {4}}},
		Guess: adversary.Guess{Gradients: pairs(2.01, 0, 9, 9, nan, 1, 0, -1), Row: []float64{-7, 0}, Secrets: map[string][]float64{"kappa": {1, 1, nan, 1}, "c": {5}, "other": {1}}},
	}}
	s := metrics.Judge(victims, 5)
	for name, pair := range map[string][2]float64{
		"gradients": {float64(s.Gradients), 4}, "leaked": {*s.Leaked, 0.25}, "error": {*s.RelativeError, 1}, "cosine": {*s.Cosine, 0}, "guessed": {*s.Guessed, 0.5},
		"row": {s.Errors["row"], 0.8}, "kappa": {s.Errors["kappa"], 0.5}, "c": {s.Errors["c"], 0.25}, "mean": {s.Errors["mean"], 2},
	} {
		if math.Abs(pair[0]-pair[1]) > 1e-12 {
			t.Errorf("%s is %v, want %v", name, pair[0], pair[1])
		}
	}
}

func TestAScoreIsAlwaysValidJSON(t *testing.T) {
	awkward := []float64{0, 1, 1e-160, 1e150, 1e308, math.Inf(1), math.NaN()}
	of := func(v float64) adversary.Guess {
		return adversary.Guess{Gradients: pairs(v, v, v, 1, -v, v), Points: pairs(v, v), Row: []float64{v, v}, Secrets: map[string][]float64{"weights": {v}, "c": {v}}}
	}
	for _, guess := range awkward {
		for _, truth := range awkward {
			if _, err := json.Marshal(metrics.Judge([]metrics.Victim{{Guess: of(guess), Truth: of(truth)}}, 3)); err != nil {
				t.Errorf("guess %v, truth %v: %v", guess, truth, err)
			}
		}
	}
}

func TestPrometheusHasOnlyTheScoresThatApply(t *testing.T) {
	var monitor metrics.Monitor
	monitor.Update(func(s *metrics.Snapshot) { s.Agents, s.Attack = 2, &metrics.Score{Leaked: new(0.5)} })
	const want = `# HELP sotto_attack_leaked Share of the victims' gradients that the attack has within 1%. Provisional until the run ends.
# TYPE sotto_attack_leaked gauge
sotto_attack_leaked 0.5
`
	if err := testutil.CollectAndCompare(&monitor, strings.NewReader(want), "sotto_attack_leaked", "sotto_attack_cosine"); err != nil {
		t.Error(err)
	}
	if problems, err := testutil.CollectAndLint(&monitor); err != nil || len(problems) > 0 {
		t.Error(problems, err)
	}
}
