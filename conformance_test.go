package main

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"encoding/json"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sotto/sotto/internal/testenv"
)

// reference is a case whose expected figures come from an independent
// implementation in NumPy.
type reference struct {
	Command   string // "audit", or empty for a run
	Scenario  json.RawMessage
	Args      []string // {data} stands for the folder of real data
	Files     map[string]string
	Base64    map[string][]byte // binary files
	Exit      int
	Stderr    []string
	Tolerance float64
	Seconds   int // the time allowed; a case that needs over a minute waits for SOTTO_LONG
	// Expect maps "estimates", "guesses", "exposure.AGENT.COLUMN" or a path into summary.json or audit.json to what is wanted.
	Expect map[string]json.RawMessage
}

// bounds is an expected value that is not spelt out.
type bounds struct {
	Near, Min, Max *float64
	Within         float64
	Unlike         json.RawMessage
	OneOf          []json.RawMessage `json:"one_of"`
	Agent          int               // whose guesses are bounded
	Truth          [][]float64       // that agent's gradients
}

var (
	slowCases  = regexp.MustCompile(`^(verdicts/|inputs/defaults)`)
	largeCases = regexp.MustCompile(`^(learning|replica)/`)
)

func TestConformance(t *testing.T) {
	paths, err := filepath.Glob("testdata/conformance/*/*.json")
	if err != nil || len(paths) == 0 {
		t.Fatal("no cases", err)
	}
	for _, path := range paths {
		name := filepath.Base(filepath.Dir(path)) + "/" + filepath.Base(path)
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			c := decode[reference](t, read(t, path))
			if c.Seconds > 60 || slowCases.MatchString(name) {
				testenv.Long(t)
			}
			if slowCases.MatchString(name) || largeCases.MatchString(name) {
				testenv.SkipUnderRace(t)
			}
			out := c.run(t)
			for key, want := range c.Expect {
				if got := c.lookUp(t, out, key, want); !agrees(t, got, want, cmp.Or(c.Tolerance, 1e-9)) {
					t.Errorf("%s is %.200s, want %.200s", key, got, want)
				}
			}
		})
	}
}

// run runs the case, and returns its result folder.
func (c reference) run(t *testing.T) string {
	dir, args := t.TempDir(), []string{"-metrics", "off", "-out", "out"}
	if c.Command != "" {
		args = []string{c.Command, "-out", "out"}
	}
	for _, arg := range c.Args {
		if before, after, ok := strings.Cut(arg, "{data}/"); ok {
			name, options, _ := strings.Cut(after, ",")
			arg = strings.TrimSuffix(before+testenv.Data(t, name)+","+options, ",")
		}
		args = append(args, arg)
	}
	for name, text := range c.Files {
		write(t, filepath.Join(dir, name), []byte(text))
	}
	for name, content := range c.Base64 {
		write(t, filepath.Join(dir, name), content)
	}
	if c.Scenario != nil {
		write(t, filepath.Join(dir, "scenario.json"), c.Scenario)
		args = append(args, "-config", "scenario.json")
	}
	var stderr bytes.Buffer
	sotto := exec.CommandContext(t.Context(), "sotto", args...)
	sotto.Dir, sotto.Stderr = dir, &stderr
	if err := sotto.Run(); sotto.ProcessState.ExitCode() != c.Exit {
		t.Fatalf("%v, want exit status %d: %s", err, c.Exit, &stderr)
	}
	for _, word := range c.Stderr {
		if !strings.Contains(stderr.String(), word) {
			t.Errorf("the message lacks %q: %s", word, &stderr)
		}
	}
	return filepath.Join(dir, "out")
}

func (c reference) lookUp(t *testing.T, out, key string, want json.RawMessage) json.RawMessage {
	switch key {
	case "estimates":
		rows := numbers(t, filepath.Join(out, "estimates.csv"))
		for i := range rows {
			rows[i] = rows[i][1:]
		}
		return encode(t, rows)
	case "guesses":
		return encode(t, shareRecovered(numbers(t, filepath.Join(out, "guesses.csv")), decode[bounds](t, want)))
	}
	if cell, ok := strings.CutPrefix(key, "exposure."); ok {
		return exposed(t, filepath.Join(out, "exposure.csv"), cell)
	}
	value := json.RawMessage(read(t, filepath.Join(out, cmp.Or(c.Command, "summary")+".json")))
	for name := range strings.SplitSeq(key, ".") {
		if index, err := strconv.Atoi(name); err == nil && value[0] == '[' {
			value = decode[[]json.RawMessage](t, value)[index]
		} else if value = decode[map[string]json.RawMessage](t, value)[name]; value == nil {
			return json.RawMessage("null")
		}
	}
	return value
}

// exposed returns the cell "AGENT.COLUMN" of exposure.csv.
func exposed(t *testing.T, path, cell string) json.RawMessage {
	records, err := csv.NewReader(bytes.NewReader(read(t, path))).ReadAll()
	check(t, err)
	agent, name, _ := strings.Cut(cell, ".")
	row, column := slices.IndexFunc(records, func(record []string) bool { return record[0] == agent }), slices.Index(records[0], name)
	switch {
	case row < 0 || records[row][column] == "":
		return json.RawMessage("null")
	case records[row][column] == "inf":
		return encode(t, "inf")
	}
	return json.RawMessage(records[row][column])
}

func shareRecovered(guesses [][]float64, want bounds) float64 {
	hits, gradients := 0.0, 0.0
	for round, truth := range want.Truth {
		if size := floats.Norm(truth, 2); size > 0 {
			gradients++
			if slices.ContainsFunc(guesses, func(row []float64) bool {
				return int(row[0]) == round && int(row[1]) == want.Agent && floats.Distance(row[2:], truth, 2) < 0.01*size
			}) {
				hits++
			}
		}
	}
	return hits / gradients
}

func agrees(t *testing.T, got, want json.RawMessage, tolerance float64) bool {
	switch {
	case want[0] == '{' && decode[bounds](t, want).OneOf != nil:
		return slices.ContainsFunc(decode[bounds](t, want).OneOf, func(w json.RawMessage) bool { return agrees(t, got, w, tolerance) })
	case want[0] == '"' || want[0] == 'n' || got[0] == 'n':
		return bytes.Equal(got, want)
	case want[0] == '[':
		return slices.EqualFunc(decode[[]json.RawMessage](t, got), decode[[]json.RawMessage](t, want), func(g, w json.RawMessage) bool {
			return agrees(t, g, w, tolerance)
		})
	case want[0] != '{':
		w := decode[float64](t, want)
		return math.Abs(decode[float64](t, got)-w) <= tolerance*(1+math.Abs(w))
	}
	b := decode[bounds](t, want)
	switch {
	case b.Unlike != nil:
		return !agrees(t, got, b.Unlike, tolerance)
	case b.Near != nil:
		return agrees(t, got, encode(t, *b.Near), b.Within)
	}
	g := decode[float64](t, got)
	return (b.Min == nil || g >= *b.Min) && (b.Max == nil || g <= *b.Max)
}

// numbers reads a CSV file below its header.
func numbers(t *testing.T, path string) (rows [][]float64) {
	records, err := csv.NewReader(bytes.NewReader(read(t, path))).ReadAll()
	check(t, err)
	for _, record := range records[1:] {
		row := make([]float64, len(record))
		for k, cell := range record {
			row[k], err = strconv.ParseFloat(cell, 64)
			check(t, err)
		}
		rows = append(rows, row)
	}
	return rows
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func read(t *testing.T, path string) []byte {
	t.Helper()
	content, err := os.ReadFile(path)
	check(t, err)
	return content
}

func write(t *testing.T, path string, content []byte) {
	t.Helper()
	check(t, os.WriteFile(path, content, 0o600))
}

func decode[T any](t *testing.T, text []byte) (value T) {
	t.Helper()
	check(t, json.Unmarshal(text, &value))
	return value
}

func encode[T any](t *testing.T, value T) json.RawMessage {
	t.Helper()
	text, err := json.Marshal(value)
	check(t, err)
	return text
}
