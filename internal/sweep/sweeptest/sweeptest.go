// Package sweeptest reads and compares the folders of sweeps, for tests.
package sweeptest

import (
	"bytes"
	"encoding/csv"
	"maps"
	"os"
	"path/filepath"
	"testing"
	"time"
)

func read(t testing.TB, dir, name string) []byte {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(dir, name))
	if err != nil {
		t.Fatal(err)
	}
	return text
}

// Rows returns the rows of a table in a folder, each by its columns' names.
func Rows(t testing.TB, dir, name string) []map[string]string {
	t.Helper()
	lines, err := csv.NewReader(bytes.NewReader(read(t, dir, name))).ReadAll()
	if err != nil || len(lines) < 2 {
		t.Fatalf("%s has %d lines: %v", name, len(lines), err)
	}
	var rows []map[string]string
	for _, line := range lines[1:] {
		row := map[string]string{}
		for k, column := range lines[0] {
			row[column] = line[k]
		}
		rows = append(rows, row)
	}
	return rows
}

// SameRuns checks that two folders have the same runs.csv, seconds aside, and the same traces.
func SameRuns(t testing.TB, dir, wantDir string) {
	t.Helper()
	got, want := Rows(t, dir, "runs.csv"), Rows(t, wantDir, "runs.csv")
	if len(got) != len(want) {
		t.Fatalf("there are %d runs, want %d", len(got), len(want))
	}
	for k := range want {
		if got[k]["seconds"] = want[k]["seconds"]; !maps.Equal(got[k], want[k]) {
			t.Fatalf("run %d is %v, want %v", k, got[k], want[k])
		}
		if trace := want[k]["trace"]; trace != "" && !bytes.Equal(read(t, dir, trace), read(t, wantDir, trace)) {
			t.Fatalf("run %d has another trace", k)
		}
	}
}

// Await waits until something is true, and marks the test as failed if that takes minutes.
func Await(t testing.TB, holds func() bool) {
	t.Helper()
	for start := time.Now(); !holds(); time.Sleep(2 * time.Millisecond) {
		if time.Since(start) > 3*time.Minute {
			t.Error("waited for three minutes in vain")
			return
		}
	}
}
