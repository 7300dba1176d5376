package reproduce

import (
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/sotto/sotto/internal/report/reporttest"
	"github.com/sotto/sotto/internal/sweep"
	"github.com/sotto/sotto/internal/testenv"
	"github.com/sotto/sotto/sim"
)

// fakeData writes rows with the classes of a paper's data.
func fakeData(t *testing.T, d *dataset, rows int, classes ...string) []string {
	t.Helper()
	classes = slices.Concat(d.classes, classes)
	var text strings.Builder
	for r := range rows {
		fmt.Fprintf(&text, "%d,%d,%s\n", 1+3*r%7, 1+5*r%11, classes[r%len(classes)])
	}
	path := filepath.Join(t.TempDir(), "it's $1, too.csv")
	if err := os.WriteFile(path, []byte(text.String()), 0o666); err != nil {
		t.Fatal(err)
	}
	return []string{path}
}

func TestEveryExperimentIsUsedAndPrepares(t *testing.T) {
	for _, p := range papers() {
		var data, used []string
		if p.data != nil {
			data = fakeData(t, p.data, p.data.rows)
		}
		files := new(sim.Files)
		for _, s := range p.studies {
			for _, name := range s.files {
				used = append(used, "experiments/"+p.name+"/"+name+".yaml")
				t.Run(p.name+"/"+name, func(t *testing.T) {
					e, err := load(p.name, name, data)
					if err != nil {
						t.Fatal(err)
					}
					checkPrepares(t, e, files)
				})
			}
		}
		present, _ := fs.Glob(embedded, "experiments/"+p.name+"/*")
		if slices.Sort(used); !slices.Equal(used, present) {
			t.Errorf("%s uses %v, but has %v", p.name, used, present)
		}
	}
}

// checkPrepares reads a copy of the file as the command in the report would.
func checkPrepares(t *testing.T, e *experiment, files *sim.Files) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "copy.yaml")
	if err := os.WriteFile(path, e.text, 0o666); err != nil {
		t.Fatal(err)
	}
	if !e.isSweep() {
		s, err := sim.Load(path)
		if err == nil {
			_, err = sim.Prepare(t.Context(), s, sim.Options{Files: files})
		}
		if err != nil {
			t.Fatal(err)
		}
		return
	}
	grid, err := sweep.Load(path)
	if err != nil {
		t.Fatal(err)
	}
	grid.Options.Files = files
	work, err := sweep.Open(t.Context(), grid, t.TempDir(), 1)
	if err != nil {
		t.Fatal(err)
	}
	work.Close()
}

// complete runs a job, saves it, and returns the folder and the rows of claims.csv.
func complete(t *testing.T, job *Job) (dir string, claims [][]string) {
	t.Helper()
	findings, err := job.Run(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	dir = t.TempDir()
	if err := findings.Save(dir); err != nil {
		t.Fatal(err)
	}
	text, err := os.ReadFile(filepath.Join(dir, "claims.csv"))
	if err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	if err != nil || strings.Join(rows[0], ",") != "claim,paper,measured,verdict" || len(rows) != 1+len(findings.all()) || job.Done() != job.Runs() {
		t.Fatalf("after %d of %d runs, claims.csv is (%v)\n%s", job.Done(), job.Runs(), err, text)
	}
	return dir, rows[1:]
}

func TestNeelyEndToEnd(t *testing.T) {
	job, err := Prepare(t.Context(), "neely", nil)
	if err != nil {
		t.Fatal(err)
	}
	job.lab["trade-off"].grid.Base.Rounds = 1000 // the bounds hold in every round
	dir, claims := complete(t, job)
	for _, c := range claims[:3] {
		if c[3] != holds {
			t.Errorf("a bound of Theorem 1 is broken: %q", c)
		}
	}
	reporttest.Check(t, filepath.Join(dir, "report.html"))
}

func TestClaimsWithoutTheirDataAreNotRun(t *testing.T) {
	job, err := Prepare(t.Context(), "zhang", nil)
	if err != nil {
		t.Fatal(err)
	}
	_, claims := complete(t, job)
	for _, c := range claims {
		if c[3] != notRun || !strings.Contains(c[2], zhang.data.source) {
			t.Errorf("got %q, want it not run, with the data's source", c)
		}
	}
}

func TestDataMustHaveThePapersShape(t *testing.T) {
	d := &dataset{name: "Toy", source: "the shop", files: []string{"toy.csv"}, classes: []string{"1", "7"}, rows: 20, columns: 2}
	if notes, err := d.check(t.Context(), fakeData(t, d, 20)); err != nil || len(notes) > 0 {
		t.Errorf("the right data gave %q, %v", notes, err)
	}
	if notes, err := d.check(t.Context(), fakeData(t, d, 30, "3")); err != nil || len(notes) != 1 || !strings.Contains(notes[0], "10 rows of other classes") {
		t.Errorf("data with a third class gave %q, %v", notes, err)
	}
	for _, files := range [][]string{fakeData(t, d, 12), fakeData(t, zhang.data, 20), {"missing.csv"}} {
		if _, err := d.check(t.Context(), files); err == nil || !strings.Contains(err.Error(), "from the shop, and pass -data toy.csv") {
			t.Errorf("the wrong data gave %v", err)
		}
	}
}

func TestCancellingEndsAJob(t *testing.T) {
	job, err := Prepare(t.Context(), "lou", nil)
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := job.Run(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want the context's error", err)
	}
}

// TestEveryPaperInFull also keeps the manual's tallies true.
func TestEveryPaperInFull(t *testing.T) {
	testenv.Long(t)
	manual, err := os.ReadFile("../../docs/papers.md")
	if err != nil {
		t.Fatal(err)
	}
	data := map[string][]string{
		"dai":   {"mnist/train17-images-idx3-ubyte.gz", "mnist/train17-labels-idx1-ubyte.gz"},
		"zhang": {"adult/adult.data", "adult/adult.test"},
	}
	for _, name := range Names() {
		t.Run(name, func(t *testing.T) {
			job, err := Prepare(t.Context(), name, each(data[name], func(file string) string { return testenv.Data(t, file) }))
			if err != nil {
				t.Fatal(err)
			}
			dir, claims := complete(t, job)
			count := map[string]int{}
			for _, c := range claims {
				t.Log(strings.Join(c, " | "))
				if count[c[3]]++; c[3] == notRun || strings.Contains(c[2], "no finite value") {
					t.Errorf("nothing was measured: %q", c)
				}
			}
			if tally := fmt.Sprintf("| `%s` | %d | %d | %d |", name, count[holds], count[differs], count[formula]); !strings.Contains(string(manual), tally) {
				t.Errorf("docs/papers.md lacks the tally %s", tally)
			}
			reporttest.Check(t, filepath.Join(dir, "report.html"))
		})
	}
}
