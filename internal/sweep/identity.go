package sweep

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"os"
	"regexp"
	"slices"

	"github.com/sotto/sotto/internal/tree"
)

// Input is a file that runs read.
type Input struct {
	Path string
	Size int64
	// Name is the SHA-256 of its bytes in hexadecimal. A second file with the same
	// bytes has a hyphen and a number after that, so that values stay distinct.
	Name string
}

// hashInputs returns the grid with the name of each input file in place of its path.
func hashInputs(g Grid) (Grid, []Input, error) {
	var inputs []Input
	g, err := g.MapPaths(func(path string) (string, error) {
		if k := slices.IndexFunc(inputs, func(in Input) bool { return in.Path == path }); k >= 0 {
			return inputs[k].Name, nil
		}
		hash, size, err := hashFile(path)
		if k := slices.IndexFunc(inputs, func(in Input) bool { return in.Name == hash }); k >= 0 {
			hash += fmt.Sprint("-", len(inputs))
		}
		inputs = append(inputs, Input{path, size, hash})
		return hash, err
	})
	return g, inputs, err
}

func hashFile(path string) (string, int64, error) {
	if info, err := os.Stat(path); err != nil {
		return "", 0, fmt.Errorf("cannot read an input file: %w", err)
	} else if !info.Mode().IsRegular() {
		return "", 0, fmt.Errorf("%s is a folder or a pipe: a sweep needs a file, so that it can tell whether it has changed", path)
	}
	file, err := os.Open(path)
	if err != nil {
		return "", 0, fmt.Errorf("cannot read an input file: %w", err)
	}
	defer file.Close() //nolint:errcheck // Only read from.
	hash := sha256.New()
	size, err := io.Copy(hash, file)
	return hex.EncodeToString(hash.Sum(nil)), size, err
}

// difference says how two grids from [hashInputs] differ in what their runs give, or
// nothing if they do not. It compares only the keys that were set, and both as
// this build writes them, so a key or a default that a release adds changes nothing.
func difference(saved, asked Grid) string {
	saved, asked = hashEquations(saved), hashEquations(asked)
	saved.Options.Force = asked.Options.Force
	was, _ := tree.Parse([]byte(saved.String())) // a grid's own text always parses
	is, _ := tree.Parse([]byte(asked.String()))
	for _, key := range slices.Concat(is.Keys, was.Keys) {
		before, _ := was.Get(key)
		now, _ := is.Get(key)
		switch a, b := byContent(before.String()), byContent(now.String()); {
		case a == b:
		case withoutHashes(a) == withoutHashes(b) && key == "equations":
			return "a protocol's equations have changed"
		case withoutHashes(a) == withoutHashes(b):
			return fmt.Sprintf("an input file under %s has changed", key)
		default:
			return fmt.Sprintf("%s was %s and is now %s", key, describe(a), describe(b))
		}
	}
	return ""
}

func describe(value string) string {
	if value == "" {
		return "not set"
	}
	return tree.Brief(withoutHashes(value))
}

var hashes = regexp.MustCompile(`([0-9a-f]{64})(-\d+)?`)

// byContent drops the numbers that tell apart files with the same bytes.
func byContent(text string) string { return hashes.ReplaceAllString(text, "$1") }

func withoutHashes(text string) string { return hashes.ReplaceAllString(text, "FILE") }
