// Package compile turns a file of equations into a [program.Program].
//
// [Read] parses the file. [File.Check] then unrolls its loops for one choice of
// parameters, gives every value a shape, and groups the sends into exchanges.
// Every error names the file and the line, shows that line, and says the fix.
package compile

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/sotto/sotto/internal/lazy"
	"github.com/sotto/sotto/internal/program"
	"github.com/sotto/sotto/internal/tree"
	"github.com/sotto/sotto/mailbox"
	"github.com/sotto/sotto/network"
	"github.com/sotto/sotto/spec"
)

// The stated limits of a file.
const (
	MaxBytes     = 64 << 10
	maxTokens    = 1000    // names, numbers and signs in one line
	maxNesting   = 32      // of brackets, and of loops
	maxSteps     = 100_000 // lines, names, numbers and operations, with loops unrolled
	maxExchanges = 1000    // in one round
)

// File is a protocol's file, parsed.
type File struct {
	program.Source
	Name, Doc string
	Weights   network.Stochastic
	Params    []spec.Param
	Defaults  []Default
	Faults    mailbox.FaultKinds
	Mass      bool
	Symmetric bool // the protocol assumes one symmetric W for all rounds

	ClaimsNoEpsilon bool // under "certify: false"

	start, round []statement
	estimate     statement
	estimated    string         // its text
	places       map[string]int // of the parameters
	warnings     []string
}

// Default is a scenario key on which the protocol converges.
type Default struct {
	Key, Value string
	Line       int
}

// key is one that a file may have. Its reader is told the line on which it stands.
type key struct {
	name string
	read func(f *File, value tree.Node, line int) error
}

var keys = []key{
	{"name", (*File).readName}, {"doc", (*File).readDoc}, {"weights", (*File).readWeights},
	{"params", (*File).readParams}, {"defaults", (*File).readDefaults},
	{"faults", (*File).readFaults}, {"mass", (*File).readMass}, {"symmetric", (*File).readSymmetric}, {"certify", (*File).readCertify},
	{"start", (*File).readStart}, {"round", (*File).readRound}, {"estimate", (*File).readEstimate},
}

// Read parses a file's text. The path only names it.
func Read(path string, text []byte) (*File, error) {
	base := filepath.Base(path)
	f := &File{
		Source: program.Source{Path: path}, Name: strings.TrimSuffix(base, filepath.Ext(base)), Weights: network.Doubly,
		estimate: statement{value: &expression{name: "x"}, line: 1}, estimated: "x", places: map[string]int{},
	}
	root, err := f.parse(text)
	if err != nil {
		return nil, err
	}
	for k, name := range root.Keys {
		line, known := f.keyLine(name, 1), slices.IndexFunc(keys, func(known key) bool { return known.name == name })
		if known < 0 {
			return nil, f.Errorf(line, "%v", unknownKey(name))
		}
		if err := keys[known].read(f, root.Items[k], line); err != nil {
			return nil, f.locate(err, line)
		}
	}
	if len(f.round) == 0 {
		return nil, f.Errorf(f.keyLine("round", 1), `the file has no round: write "round: |", and under it lines such as x = mix(x) - step*grad(x)`)
	}
	return f, nil
}

var yamlLine = lazy.Regexp(`line (\d+): `)

// parse keeps the file's lines, and returns its keys.
func (f *File) parse(text []byte) (tree.Node, error) {
	if len(text) > MaxBytes {
		return tree.Node{}, f.Errorf(1, "the file is longer than the limit of %d KiB: shorten it, with repeat for lines that recur", MaxBytes>>10)
	}
	whole := strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(strings.TrimPrefix(string(text), "\ufeff"))
	f.Lines = strings.Split(whole, "\n")
	for k, line := range f.Lines {
		if !utf8.ValidString(line) || strings.ContainsFunc(line, func(r rune) bool { return unicode.IsControl(r) && r != '\t' }) {
			return tree.Node{}, f.Errorf(k+1, "this is not plain text: save the file as UTF-8")
		}
	}
	root, err := tree.Parse([]byte(whole))
	if err != nil {
		line, text := 1, yamlLine().ReplaceAllString(err.Error(), "")
		if match := yamlLine().FindStringSubmatch(err.Error()); match != nil {
			line, _ = strconv.Atoi(match[1]) // all digits
		}
		if strings.Contains(text, "not valid YAML") {
			text += `. Equations stand under "round: |", all indented alike with spaces, and other text with a colon needs quotes`
		}
		return root, f.Errorf(line, "%s", text)
	}
	if root.Shape == tree.List || root.Text != "" {
		return root, f.Errorf(1, `the file has no keys: write "round: |", and the equations under it, indented`)
	}
	return root, nil
}

// locate gives an error the line, unless it has one.
func (f *File) locate(err error, line int) error {
	if _, located := errors.AsType[*program.Error](err); located {
		return err
	}
	return f.Errorf(line, "%v", err)
}

// keyLine returns the least indented line, from the given one on, that has the key.
func (f *File) keyLine(key string, from int) int {
	found, least := from, MaxBytes
	for k := from - 1; k < len(f.Lines); k++ {
		text, _, _ := strings.Cut(f.Lines[k], "#")
		if indent := len(indentation(text)); indent < least && hasKey(text, key) {
			if found, least = k+1, indent; from > 1 {
				break // within a map, the first is the one
			}
		}
	}
	return found
}

func hasKey(line, key string) bool {
	for before := range strings.SplitAfterSeq(line, ":") {
		before, isKey := strings.CutSuffix(before, ":")
		if isKey && strings.Trim(before[strings.LastIndexAny(before, "{,")+1:], " \t\"'") == key {
			return true
		}
	}
	return false
}

func unknownKey(name string) error {
	if slices.Contains(defaultKeys, name) {
		return fmt.Errorf("%s is a key of a scenario, not of a protocol: put it under defaults", name)
	}
	var names []string
	for _, k := range keys {
		names = append(names, k.name)
	}
	return tree.Unknown("key", name, names)
}

// param returns the place of a parameter, or −1.
func (f *File) param(name string) int {
	if k, ok := f.places[name]; ok {
		return k
	}
	return -1
}
