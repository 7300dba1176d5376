package queue

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/sotto/sotto/internal/sweep"
)

// keptGrids is how many grids a worker keeps, unless more are in use at once.
const keptGrids = 4

// cache keeps the latest grids with their input files, on disk and as read.
type cache struct {
	dir    string
	limit  int64
	create func(path string) (*os.File, error)

	mu      sync.Mutex
	entries []*entry // the most recently used last
	made    int
	faults  map[string]error // by grid: why it could not be loaded, lately
}

// entry is one grid. Its files lie in a folder of their own, under their names.
type entry struct {
	name, dir string
	bytes     int64
	users     int // guarded by the cache

	mu   sync.Mutex // held while it loads
	grid *sweep.Grid
}

func newCache(dir string, limit int64) *cache {
	return &cache{dir: dir, limit: limit, create: os.Create, faults: map[string]error{}}
}

// refusal says why a bundle cannot be held.
func (c *cache) refusal(b bundle) error {
	if b.Bytes > c.limit {
		return fmt.Errorf("the input files take %d bytes, past its limit of %d: start it with a larger -cache", b.Bytes, c.limit)
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.faults[b.Grid]
}

// refuse makes a fault the refusal of a bundle for a while, after which it may have been mended.
func (c *cache) refuse(b bundle, fault error, while time.Duration) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.faults[b.Grid] = fault
	time.AfterFunc(while, func() {
		c.mu.Lock()
		defer c.mu.Unlock()
		delete(c.faults, b.Grid)
	})
}

// acquire returns the entry of a bundle within the limit, as soon as there is room for it.
func (c *cache) acquire(ctx context.Context, b bundle) (*entry, error) {
	for {
		if e := c.reserve(b); e != nil {
			return e, nil
		}
		if err := pause(ctx, 50*time.Millisecond); err != nil {
			return nil, err
		}
	}
}

func (c *cache) reserve(b bundle) *entry {
	c.mu.Lock()
	defer c.mu.Unlock()
	var e *entry
	if k := slices.IndexFunc(c.entries, func(e *entry) bool { return e.name == b.Grid && e.bytes == b.Bytes }); k >= 0 {
		e = c.entries[k]
		c.entries = slices.Delete(c.entries, k, k+1)
	} else if c.makeRoom(b.Bytes) {
		c.made++
		e = &entry{name: b.Grid, dir: filepath.Join(c.dir, strconv.Itoa(c.made)), bytes: b.Bytes}
	} else {
		return nil
	}
	e.users++
	c.entries = append(c.entries, e)
	return e
}

// makeRoom drops the oldest idle entries, and reports whether a new one now fits.
func (c *cache) makeRoom(bytes int64) bool {
	for _, e := range c.entries {
		bytes += e.bytes
	}
	count := len(c.entries) + 1
	c.entries = slices.DeleteFunc(c.entries, func(e *entry) bool {
		if e.users > 0 || bytes <= c.limit && count <= keptGrids {
			return false
		}
		bytes, count = bytes-e.bytes, count-1
		_ = os.RemoveAll(e.dir) // or else it goes with the worker's folder
		return true
	})
	return bytes <= c.limit
}

func (c *cache) release(e *entry) {
	c.mu.Lock()
	defer c.mu.Unlock()
	e.users--
}

// dropIdle frees the disk and memory of the grids that no run uses, and reports whether there were any.
func (c *cache) dropIdle() bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	count := len(c.entries)
	c.makeRoom(c.limit + 1)
	return len(c.entries) < count
}
