package sweep

import (
	"cmp"
	"encoding/csv"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// spellings is how a folder's input files were first written. The tables and the
// report keep to it, though sweep.yaml, or a later command, names them by other paths.
type spellings struct {
	Paths  map[string]string `json:"paths,omitempty"`  // by the file's name in [Input]
	Values map[string]string `json:"values,omitempty"` // varied values with paths, by KEY=VALUE with names in their place
}

// respell returns the spellings of the sweep's files: those saved, and its own for
// the rest. It drops the saved ones if one of them now stands for another file.
func (s *Sweep) respell(saved spellings) spellings {
	for name, path := range saved.Paths {
		tail := string(filepath.Separator) + filepath.Clean(path)
		isAt := func(in Input) bool {
			return strings.HasSuffix(string(filepath.Separator)+filepath.Clean(in.Path), tail)
		}
		stayed := slices.ContainsFunc(s.inputs, func(in Input) bool { return in.Name == name && isAt(in) })
		if !stayed && slices.ContainsFunc(s.inputs, isAt) {
			saved = spellings{}
		}
	}
	now := spellings{map[string]string{}, map[string]string{}}
	for _, in := range s.inputs {
		now.Paths[in.Name] = cmp.Or(saved.Paths[in.Name], in.Path)
	}
	for k, a := range s.hashed.axes {
		for v, hashed := range a.values {
			if key, own := a.name+"="+hashed, s.grid.axes[k].values[v]; own != hashed {
				now.Values[key] = cmp.Or(saved.Values[key], own)
			}
		}
	}
	return now
}

// spellingsInSummary reads the varied values from the table of a folder whose
// manifest has no spellings. Without a table of that grid, there are none.
func spellingsInSummary(dir string, saved Grid) (found spellings) {
	text, _ := os.ReadFile(filepath.Join(dir, summaryTable))
	rows, _ := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	if len(rows) != 1+saved.cells() || len(rows[0]) < len(saved.axes) || !slices.Equal(rows[0][:len(saved.axes)], saved.names()) {
		return found
	}
	found.Values = map[string]string{}
	for cell := range saved.ownCells() {
		for k, hashed := range saved.values(cell) {
			found.Values[saved.axes[k].name+"="+hashed] = rows[1+cell][k]
		}
	}
	return found
}

// shownGrid returns the grid as the tables and the report have it.
func (s *Sweep) shownGrid() Grid {
	g, _ := s.grid.MapPaths(func(path string) (string, error) { // which cannot fail
		k := slices.IndexFunc(s.inputs, func(in Input) bool { return in.Path == path })
		return s.spellings.Paths[s.inputs[k].Name], nil
	})
	for k, a := range s.hashed.axes {
		for v, hashed := range a.values {
			g.axes[k].values[v] = cmp.Or(s.spellings.Values[a.name+"="+hashed], g.axes[k].values[v])
		}
	}
	return g
}

// shownPaths turns the paths in a run's warnings into their spellings.
func (s *Sweep) shownPaths() *strings.Replacer {
	var pairs []string
	for _, in := range slices.SortedFunc(slices.Values(s.inputs), func(a, b Input) int { return len(b.Path) - len(a.Path) }) {
		if strings.ContainsAny(in.Path, `./\`) { // a bare word may occur in any sentence
			pairs = append(pairs, in.Path, s.spellings.Paths[in.Name])
		}
	}
	return strings.NewReplacer(pairs...)
}

// movePaths is [Grid.MapPaths] for a change that may give two spellings of one file, such as
// b.csv and ./b.csv, the same path. The later then gains a "./", so that values stay distinct.
func (g Grid) movePaths(change func(path string) (string, error)) (Grid, error) {
	owners := map[string]string{} // the old paths, by the new
	return g.MapPaths(func(path string) (string, error) {
		moved, err := change(path)
		for cmp.Or(owners[moved], path) != path {
			dir, name := filepath.Split(moved)
			moved = dir + "." + string(filepath.Separator) + name
		}
		owners[moved] = path
		return moved, err
	})
}

// pathsInGridFile returns the relative paths that the folder's sweep.yaml has, by their absolute forms.
func pathsInGridFile(dir string) map[string]string {
	paths := map[string]string{}
	text, _ := os.ReadFile(filepath.Join(dir, gridFile)) // without it, there are none
	g, _ := Parse(text)
	_, _ = g.MapPaths(func(path string) (string, error) {
		if absolute, err := filepath.Abs(filepath.Join(dir, path)); err == nil && !filepath.IsAbs(path) {
			paths[absolute] = path
		}
		return path, nil
	})
	return paths
}
