package queue

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/gofrs/flock"
)

// A worker's temporary folder holds a lock, which the system lifts however the
// worker ends. The folder of files beside it is made only once the lock is held.
const (
	scratchPrefix = "sotto-worker-"
	scratchLock   = "lock"
	scratchFiles  = "files"
)

// newScratch makes a worker's folder for files in parent, and removes those of dead workers.
func newScratch(parent string) (files string, remove func(), err error) {
	var dir string
	if parent, err = filepath.Abs(parent); err == nil {
		removeDeadScratch(parent)
		dir, err = os.MkdirTemp(parent, scratchPrefix)
	}
	if err != nil {
		return "", nil, fmt.Errorf("cannot make a folder for input files: %w; set TMPDIR to one that can be written", err)
	}
	lock, files := flock.New(filepath.Join(dir, scratchLock)), filepath.Join(dir, scratchFiles)
	if locked, _ := lock.TryLock(); !locked { // the file system has no locks, so the folder must not look like a dead worker's
		files += "-unlocked"
	}
	_ = os.Mkdir(files, 0o700) // the first download reports a failure
	return files, func() { _ = os.RemoveAll(files); _ = lock.Close(); _ = os.RemoveAll(dir) }, nil
}

// removeDeadScratch only tidies, so it ignores failures.
func removeDeadScratch(parent string) {
	entries, _ := os.ReadDir(parent)
	for _, entry := range entries {
		dir := filepath.Join(parent, entry.Name())
		if !entry.IsDir() || !strings.HasPrefix(entry.Name(), scratchPrefix) {
			continue
		}
		if _, err := os.Lstat(filepath.Join(dir, scratchFiles)); err != nil {
			continue
		}
		lock := flock.New(filepath.Join(dir, scratchLock), flock.SetFlag(os.O_RDWR))
		dead, _ := lock.TryLock()
		if _ = lock.Close(); dead {
			_ = os.RemoveAll(dir)
		}
	}
}
