package sweep

import (
	"fmt"
	"regexp"
	"slices"

	"github.com/sotto/sotto/internal/measure"
	"github.com/sotto/sotto/internal/textfile"
	"github.com/sotto/sotto/internal/verdict"
	"github.com/sotto/sotto/sim"
)

// notes gathers the runs' errors and warnings, in bounded memory.
type notes struct {
	diverged, failed string // the first of each
	kinds            []note
	more             bool
}

// note stands for all the warnings that differ only in their numbers.
type note struct {
	pattern      string
	first, where string
	runs         int
	varies       bool
}

var numbers = regexp.MustCompile(`\d+(\.\d+)?(e[-+]\d+)?`)

// withVerdict adds a warning if the run's attack was no test, since the tables
// would show only that nothing leaked. Format 1 lacks the scores to tell.
func (r Record) withVerdict() Record {
	if r.Attack == nil || r.Format == 1 || !r.Finished() {
		return r
	}
	if v := verdict.Of(r.Attack, r.Agents); v.Outcome == verdict.NotTested {
		r.Warnings = append(r.Warnings, "the attack was no test, so its low scores show no privacy: "+v.Reason)
	}
	return r
}

func (n *notes) add(c Cell, r Record) {
	const maxDistinct = 20
	first := &n.failed
	if r.Stop == sim.StopDiverged {
		first = &n.diverged
	}
	if !r.Finished() && *first == "" {
		*first = fmt.Sprintf("%s, seed %d: %s", c.Label(), r.Seed, r.Error)
	}
	counted := map[int]bool{}
	for _, warning := range r.Warnings {
		pattern := numbers.ReplaceAllString(warning, "0")
		if measure.IsAdvice(warning) { // the tables show which cells ended far off, so one example will do
			pattern = "advice"
		}
		switch k := slices.IndexFunc(n.kinds, func(other note) bool { return other.pattern == pattern }); {
		case k >= 0:
			n.kinds[k].varies = n.kinds[k].varies || warning != n.kinds[k].first
			if !counted[k] {
				n.kinds[k].runs, counted[k] = n.kinds[k].runs+1, true
			}
		case len(n.kinds) < maxDistinct:
			counted[len(n.kinds)] = true
			n.kinds = append(n.kinds, note{pattern, warning, fmt.Sprintf("%s, seed %d", c.Label(), r.Seed), 1, false})
		default:
			n.more = true
		}
	}
}

func (n *notes) warnings(t Tally) []string {
	var all []string
	const unfinished = "%d of %s %s, and no mean includes them. The first: %s"
	runs := textfile.Count(t.runs(), "run")
	if t.Failed > 0 {
		all = append(all, fmt.Sprintf(unfinished, t.Failed, runs, "failed", n.failed))
	}
	if t.Diverged > 0 {
		all = append(all, fmt.Sprintf(unfinished, t.Diverged, runs, "diverged", n.diverged))
	}
	for _, kind := range n.kinds {
		example := ""
		if kind.varies {
			example = ", such as " + kind.where + " (runs.csv has each)"
		}
		all = append(all, fmt.Sprintf("in %d of %s%s: %s", kind.runs, runs, example, kind.first))
	}
	if n.more {
		all = append(all, "runs.csv has further warnings")
	}
	return all
}
