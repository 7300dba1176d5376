package sweep

import (
	"slices"
	"strings"

	"github.com/sotto/sotto/internal/catalog"
	"github.com/sotto/sotto/internal/dataset"
	"github.com/sotto/sotto/internal/origin"
	"github.com/sotto/sotto/internal/setup"
	"github.com/sotto/sotto/sim"
)

// beganAsFormat1 reports whether a folder's runs are those of format 1.
func (m manifest) beganAsFormat1() bool {
	saved, _ := Parse([]byte(m.Grid)) // checkFolder reports any fault
	return m.Format == 1 || origin.IsFormat1(&saved.Base)
}

// asFormat1 returns the grid in format 1, with what that implied written out. A scenario
// does that for itself, but cannot see the keys that vary.
func (g Grid) asFormat1() Grid {
	origin.SetFormat1(&g.Base, true)
	holdsOut := func(s sim.Scenario) bool { return s.Holdout > 0 }
	readsFiles := func(s sim.Scenario) bool { return dataset.IsFiles(s.Data) }
	if g.Base.Scale == "" && g.somewhere("holdout", holdsOut) && g.somewhere("data", readsFiles) {
		g.Base.Scale = catalog.Format1Scale
	}
	g.Base.Graph, g.axes = catalog.Format1Graph(g.Base.Graph), slices.Clone(g.axes)
	for k, a := range g.axes {
		if a.name == "graph" {
			g.axes[k].values = nil
			for _, value := range a.values {
				g.axes[k].values = append(g.axes[k].values, catalog.Format1Graph(value))
			}
		}
	}
	return g
}

// varyAsFormat1 is [Grid.Vary], but lets a value that names a file repeat. Format 1
// saved two spellings of one file, such as b.csv and ./b.csv, as the same path.
func (g *Grid) varyAsFormat1(name string, values ...string) error {
	seen := map[string]bool{}
	distinct := slices.DeleteFunc(slices.Clone(values), func(value string) bool {
		repeats := seen[value] && g.namesFile(name, value)
		seen[value] = true
		return repeats
	})
	err := g.Vary(name, distinct...)
	if err == nil && len(distinct) < len(values) {
		g.axes[slices.Index(g.names(), name)].values = values
	}
	return err
}

func (g Grid) namesFile(name, value string) (found bool) {
	_, _ = g.mapValue(name, value, func(path string) (string, error) { found = true; return path, nil }) // the check of its cell reports any fault
	return found
}

// somewhere reports whether the base, or a value that a key varies over, passes a test.
func (g Grid) somewhere(key string, test func(sim.Scenario) bool) bool {
	return test(g.Base) || slices.ContainsFunc(g.axes, func(a axis) bool {
		return a.name == key && slices.ContainsFunc(a.values, func(value string) bool {
			var alone sim.Scenario
			return alone.Set(key, value) == nil && test(alone)
		})
	})
}

// caveatsAmong returns the warnings that say what an ε does not cover.
func caveatsAmong(warnings []string) []string {
	return slices.DeleteFunc(warnings, func(warning string) bool { return !strings.HasPrefix(warning, setup.Uncovered) })
}

// withCaveats adds those of its cell to a record of format 1, which had none although they applied.
func (r Record) withCaveats(caveats []string) Record {
	if r.Format == 1 && r.Stop != StopFailed {
		r.Warnings = append(r.Warnings, caveats...)
	}
	return r
}
