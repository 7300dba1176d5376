package sweep

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"strconv"

	"github.com/sotto/sotto/internal/catalog"
	"github.com/sotto/sotto/internal/textfile"
	"github.com/sotto/sotto/internal/tree"
	"github.com/sotto/sotto/sim"
)

// Load reads a sweep file. Paths in it are relative to the file.
func Load(path string) (Grid, error) {
	text, err := textfile.Read(path)
	if err != nil {
		return Grid{}, err
	}
	g, err := Parse(text)
	if err != nil {
		return g, fmt.Errorf("%s: %w", path, err)
	}
	g.findGraphFiles(filepath.Dir(path))
	return g.movePaths(func(file string) (string, error) {
		if filepath.IsAbs(file) {
			return file, nil
		}
		return filepath.Join(filepath.Dir(path), file), nil
	})
}

// findGraphFiles marks as files the graphs that only a look in dir shows to be so.
func (g *Grid) findGraphFiles(dir string) {
	g.Base.Graph = catalog.SpellGraph(g.Base.Graph, dir)
	*g, _ = g.mapValues(func(name, value string) (string, error) { // which cannot fail
		if spelt := catalog.SpellGraph(value, dir); name == "graph" && spelt != catalog.SpellGraph(value, "") {
			return spelt, nil
		}
		return value, nil
	})
}

// Parse reads a scenario that may also have the keys vary, baseline, seeds, every and force.
func Parse(text []byte) (Grid, error) {
	var g Grid
	file, err := tree.Parse(text)
	if err != nil {
		return g, err
	}
	if file.Shape != tree.Map {
		g.Base, err = sim.Parse(text)
		return g, err
	}
	format, _ := file.Get("format")
	version, _ := tree.Integer(format.String()) // the scenario reports a bad one
	scenario, seeds := tree.Node{Shape: tree.Map}, 0
	for k, key := range file.Keys {
		var keyErr error
		switch value := file.Items[k]; key {
		case "vary":
			keyErr = g.readAxes(value, version)
		case "baseline":
			keyErr = g.readBaseline(value)
		case "seeds":
			seeds, keyErr = readCount(value, key)
		case "every":
			g.Options.Every, keyErr = readCount(value, key)
		case "force":
			g.Options.Force, keyErr = tree.Decode[bool](value, key)
		default:
			scenario.Put(key, value)
		}
		err = cmp.Or(err, keyErr)
	}
	if g.Seeds = seeds; seeds > 0 && g.listed != nil {
		err = cmp.Or(err, ErrSeedsTwice)
	}
	base, baseErr := sim.Parse([]byte(scenario.String()))
	g.Base = base
	if version == 1 {
		g = g.asFormat1()
	}
	return g, cmp.Or(baseErr, err, g.checkSize())
}

// ErrSeedsTwice refuses a grid that both counts its repeats and lists them.
var ErrSeedsTwice = errors.New("varying seed lists the seeds of the repeats, so seeds has nothing to count: leave one of them out")

func readCount(value tree.Node, key string) (int, error) {
	count, err := tree.Decode[int](value, key)
	if err == nil && count < 1 {
		err = fmt.Errorf("%s: must be at least 1, not %d", key, count)
	}
	return count, err
}

func (g *Grid) readAxes(vary tree.Node, version int) error {
	if vary.Shape != tree.Map {
		return errors.New("vary: a map of lists belongs here, such as {n: [10, 20], step.a: [0.1, 1]}")
	}
	for k, list := range vary.Items {
		if list.Shape != tree.List {
			return fmt.Errorf("vary %s: a list in [brackets] belongs here, not %q", tree.Brief(vary.Keys[k]), tree.Brief(list.String()))
		}
		var values []string
		for _, item := range list.Items {
			values = append(values, item.String())
		}
		add := g.Vary
		if version == 1 {
			add = g.varyAsFormat1
		}
		if err := add(vary.Keys[k], values...); err != nil {
			return err
		}
	}
	return nil
}

// String returns the grid as a file that [Parse] reads.
func (g Grid) String() string {
	var extra, vary, baseline tree.Node
	for _, a := range g.axes {
		vary.Put(a.name, tree.Texts(a.values))
	}
	if g.listed == nil {
		extra.Put("seeds", tree.Text(strconv.Itoa(g.repeats())))
	} else {
		var seeds []string
		for _, seed := range g.listed {
			seeds = append(seeds, strconv.Itoa(seed))
		}
		vary.Put("seed", tree.Texts(seeds))
	}
	if vary.Shape == tree.Map {
		extra.Put("vary", vary)
	}
	for _, a := range g.baseline {
		baseline.Put(a.name, tree.Text(a.values[0]))
	}
	if g.baseline != nil {
		extra.Put("baseline", baseline)
	}
	if g.Options.Every > 0 {
		extra.Put("every", tree.Text(strconv.Itoa(g.Options.Every)))
	}
	if g.Options.Force {
		extra.Put("force", tree.Text("true"))
	}
	return g.Base.String() + extra.YAML()
}

// MapPaths returns a copy of the grid with every file that a run would open
// replaced by what change returns for it.
func (g Grid) MapPaths(change func(path string) (string, error)) (_ Grid, err error) {
	if g.Base, err = g.Base.MapPaths(change); err != nil {
		return g, err
	}
	return g.mapValues(func(name, value string) (string, error) { return g.mapValue(name, value, change) })
}

// mapValue changes the paths in one value of an axis, and keeps its spelling if none changes.
func (g Grid) mapValue(name, value string, change func(string) (string, error)) (string, error) {
	if name == "graph.path" || name == "weights.path" {
		return change(value)
	}
	var alone sim.Scenario
	if alone.Set(name, value) != nil {
		return value, nil //nolint:nilerr // It names no file, and the check of its cell reports any fault.
	}
	alone.Equations = g.Base.Equations
	changed := false
	alone, err := alone.MapPaths(func(path string) (string, error) {
		other, err := change(path)
		changed = changed || other != path
		return other, err
	})
	if err != nil || !changed {
		return value, err
	}
	node, _ := document(alone).Get(name)
	if node.Shape == tree.List && len(node.Items) == 1 {
		node = node.Items[0]
	}
	return node.String(), nil
}
