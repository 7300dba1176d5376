// Package outdir is how every command writes its results: into a folder that
// holds no others, as files that appear whole or not at all, with numbers that
// read back exactly.
package outdir

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// Claim creates dir if it is missing, and checks that it is empty and can be
// written. Call it before the work, so that no result is lost to a bad path.
func Claim(dir string) error {
	if dir == "" {
		return errors.New("the output folder has no name: give one, such as results")
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return fmt.Errorf("cannot create the folder %q: %w; choose another path", dir, cause(err))
	}
	entries, err := os.ReadDir(dir)
	if err != nil {
		return fmt.Errorf("cannot read the folder %q: %w; choose another, or change its permissions", dir, cause(err))
	}
	if len(entries) > 0 {
		return fmt.Errorf("the folder %q already holds files, such as %q: choose a new folder, or empty this one", dir, entries[0].Name())
	}
	probe, err := createTemp(dir)
	if err != nil {
		return fmt.Errorf("cannot write in the folder %q: %w; choose another, or change its permissions", dir, cause(err))
	}
	return errors.Join(probe.Close(), os.Remove(probe.Name()))
}

// WriteFile makes path hold what write produces. If anything fails, path keeps
// what it had. The writer is buffered and remembers its first error, so write
// need not check each call. The folder must exist.
func WriteFile(path string, write func(io.Writer) error) error {
	return replace(path, func(f *os.File) error { return buffered(f, write) })
}

// WriteFileSync is WriteFile for a file that must also be whole or absent after
// a power cut. It waits for the disk, which takes milliseconds.
func WriteFileSync(path string, write func(io.Writer) error) error {
	return replace(path, func(f *os.File) error {
		if err := buffered(f, write); err != nil {
			return err
		}
		return f.Sync()
	})
}

// WriteBytes is WriteFile for content that is already in memory.
func WriteBytes(path string, content []byte) error {
	return replace(path, func(f *os.File) error {
		_, err := f.Write(content)
		return err
	})
}

func buffered(f *os.File, write func(io.Writer) error) error {
	w := bufio.NewWriterSize(f, 64<<10)
	if err := write(w); err != nil {
		return err
	}
	return w.Flush()
}

// replace fills a temporary file beside path, then renames it to path.
func replace(path string, fill func(*os.File) error) error {
	temp, err := createTemp(filepath.Dir(path))
	if err != nil {
		return fmt.Errorf("cannot write %q: %w", path, cause(err))
	}
	err = fill(temp)
	if closing := temp.Close(); err == nil {
		err = closing
	}
	if err == nil {
		err = os.Rename(temp.Name(), path)
	}
	if err != nil {
		_ = os.Remove(temp.Name()) // the first error says more
		return fmt.Errorf("cannot write %q: %w", path, err)
	}
	return nil
}

// createTemp differs from os.CreateTemp in leaving the permissions to the umask.
func createTemp(dir string) (*os.File, error) {
	return os.OpenFile(filepath.Join(dir, ".sotto-"+rand.Text()+".tmp"), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
}

// cause strips the operation and the path, which our messages give in their own words.
func cause(err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		return e.Err
	}
	return err
}
