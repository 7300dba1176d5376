package queue

import (
	"archive/tar"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sotto/sotto/internal/sweep"
	"github.com/sotto/sotto/internal/tree"
	"github.com/sotto/sotto/sim"
)

var errMalformed = permanent{errors.New("the job is malformed")}

// unpack reads the entry's bundle into its folder. If it fails, it leaves nothing there.
func (e *entry) unpack(from io.Reader, create func(string) (*os.File, error)) (err error) {
	defer func() {
		if err != nil {
			_ = os.RemoveAll(e.dir) // or else it goes with the worker's folder
		}
		if fault, onDisk := errors.AsType[*os.PathError](err); onDisk {
			err = unfit{fmt.Errorf("its disk cannot take the input files (%w, in %s): make room there, or set TMPDIR", fault.Err, os.TempDir())}
		} else if slices.Contains([]error{io.EOF, io.ErrUnexpectedEOF, tar.ErrHeader}, err) {
			err = errMalformed
		}
	}()
	archive := tar.NewReader(from)
	header, err := archive.Next()
	if err != nil {
		return err
	}
	if header.Size > maxGrid {
		return permanent{fmt.Errorf("its grid is past the limit of %d MiB", maxGrid>>20)}
	}
	var text bytes.Buffer
	if err := copyFile(&text, e.name, header.Size, archive); err != nil {
		return err
	}
	grid, missing, err := e.localise(text.Bytes())
	if err = cmp.Or(err, os.MkdirAll(e.dir, 0o700)); err != nil {
		return err
	}
	for room := e.bytes; len(missing) > 0; room -= header.Size {
		if header, err = archive.Next(); err != nil {
			return err
		}
		k := slices.Index(missing, header.Name)
		if k < 0 || header.Size > room {
			return errMalformed
		}
		file, err := create(filepath.Join(e.dir, header.Name))
		if err != nil {
			return err
		}
		if err := cmp.Or(copyFile(file, header.Name, header.Size, archive), file.Close()); err != nil {
			return err
		}
		missing = slices.Delete(missing, k, k+1)
	}
	grid.Options.Files = new(sim.Files)
	e.grid = &grid
	return nil
}

// localise reads a grid, points it at the entry's folder, and lists the files that it needs.
func (e *entry) localise(text []byte) (grid sweep.Grid, names []string, err error) {
	if grid, err = sweep.Parse(text); err != nil {
		return grid, nil, unfit{fmt.Errorf("it cannot read the grid (%w): use one build of sotto everywhere", err)}
	}
	grid, err = grid.MapPaths(func(name string) (string, error) {
		if !fileName.MatchString(name) {
			return "", errPath(name)
		}
		names = append(names, name)
		return filepath.Join(e.dir, name), nil
	})
	slices.Sort(names)
	return grid, slices.Compact(names), err
}

func errPath(path string) error {
	return permanent{fmt.Errorf("it names the path %q, and a worker opens only files that come with the grid", tree.Brief(path))}
}

// execute does a run with the engine and plug-ins that were asked for. In its error
// and warnings, an input file has its hash in place of the worker's path.
func (e *entry) execute(ctx context.Context, run int, asked sim.Options) (o sweep.Outcome, err error) {
	grid := *e.grid
	if run >= grid.Runs() {
		return o, permanent{errors.New("its grid has no such run")}
	}
	// Varied values that are not paths themselves can combine into one, so check the run's own scenario.
	paths, err := grid.Opens(run)
	for _, path := range paths {
		if name := filepath.Base(path); path != filepath.Join(e.dir, name) || !fileName.MatchString(name) {
			err = errPath(path)
		}
	}
	if err != nil {
		return o, permanent{err}
	}
	grid.Options.Engine, grid.Options.Protocols, grid.Options.Attacks = asked.Engine, asked.Protocols, asked.Attacks
	o, err = grid.Execute(ctx, run)
	o.Reword(strings.NewReplacer(e.dir+string(filepath.Separator), ""))
	return o, err
}
