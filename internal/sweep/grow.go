package sweep

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/sotto/sotto/internal/catalog"
)

// A folder grows when it is opened with a grid that has all its runs, and more.
// Runs are numbered by their place in the grid, so they are copied to their new
// numbers in a folder beside runs/, which is named for the next manifest.
// Writing that manifest is the one step that decides: a sweep that is killed
// before it leaves the old grid whole, and one killed after it the new.
const nextRunsPrefix = ".sotto-runs-"

// placeRuns returns the number that each run of the saved grid has in the asked
// one, or an error that names a run which has none. Both are from [hashInputs].
func placeRuns(saved, asked Grid) (func(run int) int, error) {
	if saved.Options.Every != asked.Options.Every {
		return nil, errors.New("every trace would differ")
	}
	repeatOf, cellsOf := map[int]int{}, map[string][]int{}
	for repeat := range asked.repeats() {
		repeatOf[asked.seed(repeat)] = repeat
	}
	for cell := range asked.cells() {
		key := asked.cellKey(cell)
		cellsOf[key] = append(cellsOf[key], cell)
	}
	cells := make([]int, saved.cells())
	for cell := range cells {
		key := saved.cellKey(cell)
		if len(cellsOf[key]) == 0 {
			return nil, fmt.Errorf("the new grid lacks %s", saved.nameCell(cell))
		}
		cells[cell], cellsOf[key] = cellsOf[key][0], cellsOf[key][1:]
	}
	for repeat := range saved.repeats() {
		if _, kept := repeatOf[saved.seed(repeat)]; !kept {
			return nil, fmt.Errorf("the new grid lacks its seed %d", saved.seed(repeat))
		}
	}
	return func(run int) int {
		return cells[run/saved.repeats()]*asked.repeats() + repeatOf[saved.seed(run)]
	}, nil
}

func (g Grid) nameCell(cell int) string {
	if len(g.axes) == 0 {
		return "its scenario"
	}
	return "its cell " + withoutHashes(g.label(cell))
}

// cellKey is the same for cells that run the same scenario, whether a key is fixed or varied.
func (g Grid) cellKey(cell int) string {
	s, err := g.scenario(cell * g.repeats())
	if err != nil {
		return err.Error() // the check of the cell reports it
	}
	kind := catalog.ProtocolKind(s.Protocol)
	text, written := s.Equations[kind]
	if s.Seed, s.Equations = nil, nil; written {
		s.Equations = map[string]string{kind: text}
	}
	return byContent(hashEquations(Grid{Base: s}).Base.String())
}

// grow makes the locked folder that of the sweep's grid.
func (s *Sweep) grow(ctx context.Context, old holding) error {
	// The new ID keeps out any result that a worker still has under an old number.
	m := manifest{old.Format, rand.Text(), s.hashed.String(), s.spellings}
	next := filepath.Join(s.dir, nextRunsPrefix+m.ID)
	if err := os.Mkdir(next, 0o777); err != nil {
		return err
	}
	err := each(ctx, s.jobs, old.runs, func(_ context.Context, run int) error {
		record, err := loadRecord(s.dir, run)
		var trace []byte
		if err == nil {
			trace, err = record.traceText()
		}
		if _, unreadable := errors.AsType[*fs.PathError](err); unreadable && !errors.Is(err, fs.ErrNotExist) {
			return err
		} else if err != nil {
			return nil //nolint:nilerr // A run that is missing or torn is done again.
		}
		record.Run = old.place(run)
		return Outcome{Record: record, Trace: trace}.save(next)
	})
	if err != nil {
		return errors.Join(err, os.RemoveAll(next))
	}
	if err := s.writeManifest(m); err != nil {
		return err
	}
	s.id = m.ID
	return s.replaceRuns(next)
}

// settleRuns puts the renumbered runs in place, if the manifest is theirs, and
// removes any that a killed sweep left unfinished.
func (s *Sweep) settleRuns() error {
	entries, err := os.ReadDir(s.dir)
	for _, entry := range entries {
		switch id, isNext := strings.CutPrefix(entry.Name(), nextRunsPrefix); {
		case isNext && id == s.id:
			err = errors.Join(err, s.replaceRuns(filepath.Join(s.dir, entry.Name())))
		case isNext:
			err = errors.Join(err, os.RemoveAll(filepath.Join(s.dir, entry.Name())))
		}
	}
	return err
}

var runFileName = regexp.MustCompile(`^\d{6,}\.(csv|json)$`)

// replaceRuns can be repeated from any point. It keeps files that are not a run's.
func (s *Sweep) replaceRuns(next string) error {
	runs := filepath.Join(s.dir, runsFolder)
	if err := s.writeGrid(); err != nil {
		return err
	}
	entries, _ := os.ReadDir(runs)                     // if it is there but cannot be read, it cannot be removed either
	stale := []string{filepath.Join(s.dir, runsTable)} // it names traces by their old numbers
	for _, entry := range entries {
		if path := filepath.Join(runs, entry.Name()); runFileName.MatchString(entry.Name()) {
			stale = append(stale, path)
		} else if err := os.Rename(path, filepath.Join(next, entry.Name())); err != nil {
			return err
		}
	}
	for _, path := range append(stale, runs) {
		if err := os.Remove(path); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return os.Rename(next, runs)
}
