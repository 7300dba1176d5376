package sweep

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/gofrs/flock"

	"github.com/sotto/sotto/internal/outdir"
	"github.com/sotto/sotto/internal/results"
	"github.com/sotto/sotto/sim"
)

// The files of a sweep's folder, besides its tables and report.
const (
	manifestFile = "manifest.json"
	gridFile     = "sweep.yaml"
	runsFolder   = "runs"
	runsTable    = "runs.csv"
	summaryTable = "summary.csv"
	lockFile     = ".sotto-lock"
)

// manifest says which grid a folder belongs to.
type manifest struct {
	Format int    `json:"format"`
	ID     string `json:"id"`   // random; it tells apart folders with one grid
	Grid   string `json:"grid"` // with input files named by content
	spellings
}

// peekManifest returns as much of a folder's manifest as can be read. [checkFolder] reports any fault.
func peekManifest(dir string) (m manifest) {
	text, _ := os.ReadFile(filepath.Join(dir, manifestFile))
	_ = json.Unmarshal(text, &m)
	return m
}

// holding is what a folder holds: nothing, the sweep that is asked for, or a part of it.
type holding struct {
	manifest
	runs  int               // of its grid
	place func(run int) int // the numbers of a part's runs in the whole, and otherwise nil
}

// checkFolder refuses a folder that holds anything but this sweep, or a part of it. It changes nothing.
func checkFolder(dir string, hashed Grid) (m holding, err error) {
	text, err := os.ReadFile(filepath.Join(dir, manifestFile))
	if err != nil {
		entries, _ := os.ReadDir(dir) // lockFolder reports a folder that cannot be used
		for _, entry := range entries {
			if entry.Name() == manifestFile {
				return m, err
			}
			if entry.Name() != lockFile && !isTemporary(entry.Name()) {
				return m, fmt.Errorf("the folder %q holds files of something else, such as %q: choose a new folder, or empty this one", dir, entry.Name())
			}
		}
		return m, nil
	}
	if err := json.Unmarshal(text, &m.manifest); err != nil || m.ID == "" || m.Format < 1 {
		return m, fmt.Errorf("the %s in %q is damaged, or not a sweep's: choose a new folder", manifestFile, dir)
	}
	if m.Format > sim.Format {
		return m, fmt.Errorf("the sweep in %q has format %d, and this build reads up to %d: use a newer sotto", dir, m.Format, sim.Format)
	}
	saved, err := Parse([]byte(m.Grid))
	if err != nil {
		return m, fmt.Errorf("this build cannot read the sweep in %q: %w", dir, err)
	}
	if m.Paths == nil {
		m.spellings = spellingsInSummary(dir, saved)
	}
	if how := difference(saved, hashed); how != "" {
		m.runs = saved.Runs()
		if m.place, err = placeRuns(saved, hashed); err != nil {
			return m, fmt.Errorf("the folder %q holds a different sweep (%s, so %w): a folder can only gain seeds and values. "+
				"Keep all that it has, choose a new folder, or finish that one with -config %s", dir, how, err, filepath.Join(dir, gridFile))
		}
	}
	return m, nil
}

// isTemporary recognises what a killed process leaves of an [outdir.WriteFile].
func isTemporary(name string) bool {
	return strings.HasPrefix(name, ".sotto-") && strings.HasSuffix(name, ".tmp")
}

// lockFolder creates a folder if it is missing, and keeps other sweeps out. The
// system lifts the lock when the process ends, however it ends.
func lockFolder(dir string) (*flock.Flock, error) {
	if entries, _ := os.ReadDir(dir); len(entries) == 0 {
		if err := outdir.Claim(dir); err != nil {
			return nil, err
		}
	}
	lock := flock.New(filepath.Join(dir, lockFile), flock.SetPermissions(0o666))
	if locked, err := lock.TryLock(); err != nil {
		return nil, fmt.Errorf("cannot lock the folder %q: %w; choose another", dir, err)
	} else if !locked {
		return nil, fmt.Errorf("another sweep is at work in the folder %q: wait for it, or choose another folder", dir)
	}
	return lock, nil
}

// initFolder writes the sweep's manifest and grid into the locked folder. The manifest comes first, since a
// folder with other files and no manifest is refused.
func (s *Sweep) initFolder(ctx context.Context) error {
	held, err := checkFolder(s.dir, s.hashed)
	if err != nil {
		return err
	}
	s.id, s.spellings = held.ID, s.respell(held.spellings)
	s.paths = s.shownPaths()
	if held.ID == "" {
		s.id = rand.Text()
		err = s.writeManifest(manifest{sim.Format, s.id, s.hashed.String(), s.spellings})
	}
	if err = cmp.Or(err, s.settleRuns()); err == nil && held.place != nil {
		err = s.grow(ctx, held)
	}
	if err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Join(s.dir, runsFolder), 0o777); err != nil {
		return err
	}
	for _, folder := range []string{"", runsFolder, "figures"} {
		removeTemporaries(filepath.Join(s.dir, folder))
	}
	if _, err := os.Stat(filepath.Join(s.dir, gridFile)); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return s.writeGrid()
}

func (s *Sweep) writeManifest(m manifest) error {
	return outdir.WriteFileSync(filepath.Join(s.dir, manifestFile), func(w io.Writer) error { return results.WriteJSON(w, m) })
}

// writeGrid writes absolute paths, except those that the file already has relative to itself.
func (s *Sweep) writeGrid() error {
	relative := pathsInGridFile(s.dir)
	portable, err := s.grid.movePaths(func(path string) (string, error) {
		absolute, err := filepath.Abs(path)
		return cmp.Or(relative[absolute], absolute), err
	})
	if err != nil {
		return err
	}
	return outdir.WriteFileSync(filepath.Join(s.dir, gridFile), func(w io.Writer) error {
		_, err := io.WriteString(w, portable.String())
		return err
	})
}

// removeTemporaries only tidies, so it ignores failures. It lists the folder in
// pieces, since there may be millions of files.
func removeTemporaries(dir string) {
	folder, err := os.Open(dir)
	if err != nil {
		return
	}
	defer folder.Close() //nolint:errcheck // Only read from.
	for err == nil {
		var names []string
		names, err = folder.Readdirnames(1024)
		for _, name := range names {
			if isTemporary(name) {
				_ = os.Remove(filepath.Join(dir, name))
			}
		}
	}
}
