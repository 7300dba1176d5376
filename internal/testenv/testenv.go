// Package testenv finds what some tests need from outside the repository.
// A test skips when the thing is missing, except in CI, where it fails.
package testenv

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// Data returns the path of a real data file, given relative to the folder
// that the environment variable SOTTO_DATA names.
func Data(t testing.TB, name string) string {
	t.Helper()
	folder := os.Getenv("SOTTO_DATA")
	path := filepath.Join(folder, filepath.FromSlash(name))
	if _, err := os.Stat(path); folder == "" || err != nil {
		missing(t, "set SOTTO_DATA to a folder that holds "+name)
	}
	return path
}

// Program returns the path of an installed program.
func Program(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		missing(t, "install "+name)
	}
	return path
}

func missing(t testing.TB, fix string) {
	t.Helper()
	if inCI() {
		t.Fatal(fix)
	}
	t.Skip(fix)
}

func inCI() bool { return os.Getenv("CI") != "" }
