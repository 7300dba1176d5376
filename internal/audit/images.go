package audit

import (
	"context"
	"errors"
	"fmt"
	"image"
	"slices"
	"strings"

	"github.com/sotto/sotto/internal/memory"
	"github.com/sotto/sotto/internal/report"
	"github.com/sotto/sotto/internal/results"
	"github.com/sotto/sotto/internal/verdict"
	"github.com/sotto/sotto/metrics"
	"github.com/sotto/sotto/sim"
)

// A reading is a run in which invert reads images off the wire, under some noise.
type reading struct {
	name, title, dp string

	picture image.Image // nil if the scenario cannot take that noise, or no row was scored
	summary sim.Summary
}

// planReadings sets up the readings of a subject whose data are images, if invert is among its attempts.
func (s *subject) planReadings(start *sim.Result) {
	k := slices.IndexFunc(s.attempts, func(try *attempt) bool { return kindOf(try.attack) == "invert" && !try.aside })
	if k < 0 || start.Picture == (image.Point{}) {
		return
	}
	s.reader = s.scenario
	s.reader.Adversary, s.reader.Attack, s.reader.Step = s.attempts[k].adversary, s.attempts[k].attack, s.filled.Step
	s.readings = []*reading{
		{name: "no-noise", title: "No noise", dp: "none"},
		{name: "token-noise", title: "Token noise, a thousandth of the clip", dp: "gaussian:unit=row,sigma=0.001"},
		{name: "epsilon-8", title: "Noise for ε = 8", dp: "gaussian:unit=row,epsilon=8"},
		{name: "epsilon-1", title: "Noise for ε = 1", dp: "gaussian:unit=row,epsilon=1"},
	}
}

func (r *reading) run(ctx context.Context, scenario sim.Scenario, options sim.Options) error {
	scenario.DP = r.dp
	result, err := sim.Run(ctx, scenario, options)
	switch {
	case errors.Is(err, sim.ErrInput) && !errors.Is(err, memory.ErrShort): // as under a protocol that takes no dp
		return nil
	case err != nil && !errors.Is(err, sim.ErrDiverged):
		return err
	}
	r.picture, r.summary = results.RowsPicture(result), result.Summary
	return nil
}

func (r *reading) caption() string {
	text, score := r.title, r.summary.Attack
	if epsilon, ok := r.summary.Metrics[metrics.PrivacyLoss]; ok && !strings.Contains(r.dp, "epsilon") {
		text += ", for which ε is " + verdict.Epsilon(threeDigits(epsilon), string(r.summary.Privacy.Unit))
	}
	text += fmt.Sprintf(". A row is recognised for %s of the victims", report.Percent(*score.RowsRecognised))
	if accuracy, ok := r.summary.Metrics[metrics.Accuracy]; ok {
		text += ", and the model's accuracy is " + report.Percent(accuracy)
	}
	return text + "."
}

// imageSection sets true images beside those that were read off the wire. It reports false if there are none.
func (s *subject) imageSection(name string, number int) (report.Section, bool) {
	section := report.Section{
		Heading: "Images read off the wire: " + name,
		Text: "The scenario was run again with each of these in place of its own dp; any noise of the protocol's own stays. " +
			"In each pair, what invert recovered is on the right, and the victim's nearest true image on the left.",
	}
	for _, r := range s.readings {
		if r.picture != nil {
			section.Pictures = append(section.Pictures, report.Picture{Name: fmt.Sprintf("rows-%d-%s", number, r.name), Caption: r.caption(), Image: r.picture})
		}
	}
	return section, section.Pictures != nil
}
