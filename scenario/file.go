package scenario

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/sotto/sotto/internal/catalog"
	"github.com/sotto/sotto/internal/dataset"
	"github.com/sotto/sotto/internal/input"
	"github.com/sotto/sotto/internal/origin"
	"github.com/sotto/sotto/internal/textfile"
	"github.com/sotto/sotto/internal/tree"
)

// Format is the version of the scenario files and result folders that this
// build writes. It reads every version up to this one.
const Format = 2

// Load reads a YAML or JSON scenario file. Paths in it are relative to the file.
func Load(path string) (Scenario, error) {
	text, err := textfile.Read(path)
	if err != nil {
		return Scenario{}, err
	}
	s, err := Parse(text)
	if err != nil {
		return s, input.About(path, err)
	}
	s.Graph = catalog.SpellGraph(s.Graph, filepath.Dir(path))
	return s.MapPaths(func(file string) (string, error) {
		if filepath.IsAbs(file) {
			return file, nil
		}
		return filepath.Join(filepath.Dir(path), file), nil
	})
}

// Parse reads a scenario from YAML or JSON text. One of an earlier format gets the
// keys that make it mean what it meant then, and keeps that format's defaults for
// the step and the attack. One with no format is of the newest.
func Parse(text []byte) (Scenario, error) {
	var s Scenario
	document, err := tree.Parse(text)
	if err != nil {
		return s, err
	}
	if document.Shape != tree.Map && !isEmpty(document) {
		return s, errors.New("a scenario is a map of keys, with one \"key: value\" to a line")
	}
	version := Format
	if format, ok := document.Get("format"); ok {
		if version, err = tree.Integer(format.String()); err != nil || version < 1 || version > Format {
			return s, fmt.Errorf("format %s is not one that this build reads (1 to %d): use a newer sotto", tree.Brief(format.String()), Format)
		}
	}
	if protocol, given := document.Get("protocol"); given && isEmpty(protocol) {
		return s, errors.New("protocol: it is empty: name one (see sotto list protocol), or remove the key for the default")
	}
	for k, name := range document.Keys {
		if name != "format" {
			if err := s.set(name, document.Items[k]); err != nil {
				return s, err
			}
		}
	}
	// Format 1 took the scaling and the categories from all rows, the held-out ones too.
	if version == 1 && s.Holdout > 0 && dataset.IsFiles(s.Data) && s.Scale == "" {
		s.Scale = catalog.Format1Scale
	}
	if version == 1 {
		s.Graph = catalog.Format1Graph(s.Graph)
		origin.SetFormat1(&s, true)
	}
	return s, nil
}

// String returns the keys that are set as a YAML document, which [Parse] reads.
// A scenario that was read in an earlier format stays in it.
func (s Scenario) String() string {
	version := Format
	if origin.IsFormat1(&s) {
		version = 1
	}
	var document tree.Node
	document.Put("format", tree.Text(strconv.Itoa(version)))
	for _, k := range s.keys() {
		if value := k.get(); !isEmpty(value) {
			document.Put(k.Name, value)
		}
	}
	return document.YAML()
}

// MapPaths returns a copy of the scenario with every file that it would open
// replaced by what change returns for it.
func (s Scenario) MapPaths(change func(path string) (string, error)) (Scenario, error) {
	var err error
	if s.Protocol, err = s.mapProtocol(change); err != nil {
		return s, err
	}
	for _, paths := range []*[]string{&s.Data, &s.Test} {
		if dataset.IsFiles(*paths) {
			*paths = slices.Clone(*paths)
			for k, path := range *paths {
				if (*paths)[k], err = change(path); err != nil {
					return s, err
				}
			}
		}
	}
	if s.Graph, err = mapPath("graph", s.Graph, catalog.SpellGraph(s.Graph, ""), change); err != nil {
		return s, err
	}
	s.Weights, err = mapPath("weights", s.Weights, catalog.SpellWeights(s.Weights), change)
	return s, err
}

// mapPath changes the path in a part, given as written and with any bare path spelt out.
func mapPath(key, written, spelt string, change func(path string) (string, error)) (string, error) {
	part, err := tree.Part(spelt)
	if err != nil {
		return written, input.About(key, err)
	}
	path, ok := part.Get("path")
	if !ok {
		return written, nil
	}
	changed, err := change(path.String())
	if err != nil {
		return written, err
	}
	part.Put("path", tree.Text(changed))
	return tree.PartText(part), nil
}
