package spec

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/sotto/sotto/internal/tree"
)

// Parse reads a part that is of one of the kinds, and fills in its defaults.
// It returns the index of the kind. A lone kind without a name takes bare
// key=value pairs.
func Parse(text string, kinds ...Kind) (int, Values, error) {
	part, err := tree.Part(text)
	if err != nil {
		return 0, Values{}, err
	}
	name, _ := part.Get("kind")
	var names []string
	for _, kind := range kinds {
		names = append(names, kind.Name)
	}
	k := slices.Index(names, name.String())
	switch {
	case k >= 0:
		values, err := readValues(kinds[k], part)
		return k, values, err
	case len(kinds) == 1 && names[0] == "":
		return 0, Values{}, fmt.Errorf("write key=value pairs, with the keys %s, not %q", strings.Join(paramNames(kinds[0]), ", "), tree.Brief(text))
	case !strings.ContainsFunc(name.String(), unicode.IsLetter):
		return 0, Values{}, fmt.Errorf("%q names no kind: write kind:key=value, where the kind is one of %s", tree.Brief(text), strings.Join(names, ", "))
	}
	return 0, Values{}, tree.Unknown("kind", name.String(), names)
}

func paramNames(kind Kind) []string {
	var names []string
	for _, p := range kind.Params {
		names = append(names, p.Name)
	}
	return names
}

func readValues(kind Kind, part tree.Node) (Values, error) {
	v, names := Values{kind: kind, values: map[string]*value{}}, paramNames(kind)
	for _, key := range part.Keys {
		if key != "kind" && !slices.Contains(names, key) {
			return v, tree.Unknown(strings.TrimSpace(kind.Name+" parameter"), key, names)
		}
	}
	for _, p := range kind.Params {
		node, given := part.Get(p.Name)
		if !given && p.Default == "" {
			continue
		}
		if !given {
			node = tree.Text(p.Default)
		}
		parsed, err := p.read(node)
		if err != nil {
			return v, fmt.Errorf("%s: %w", p.Name, err)
		}
		v.values[p.Name] = parsed
	}
	return v, nil
}

func (p Param) read(node tree.Node) (*value, error) {
	v := &value{node: node, whole: p.Type == Integer || p.Type == IntegerPerAgent}
	texts := []string{node.String()}
	switch p.Type {
	case Array:
		return v, nil
	case Text:
		_, err := tree.Decode[string](node, "the value")
		return v, err
	case Bool:
		_, err := tree.Bool(node.String())
		return v, err
	case NumberPerAgent, IntegerPerAgent:
		var err error
		if lo, hi, ok := strings.Cut(node.Text, ".."); ok {
			texts, v.drawn = []string{lo, hi}, true
		} else if texts, err = tree.Decode[[]string](node, "the list"); err != nil {
			return nil, err
		}
	}
	for _, text := range texts {
		number, err := p.number(text, v.whole)
		if err != nil {
			return nil, err
		}
		v.numbers = append(v.numbers, number)
	}
	switch {
	case len(texts) == 0:
		return nil, errors.New("the list is empty: give at least one number")
	case v.drawn && v.numbers[0] > v.numbers[1]:
		return nil, fmt.Errorf("the range %s runs backwards: put the smaller end first", node.Text)
	}
	return v, nil
}

func (p Param) number(text string, whole bool) (float64, error) {
	v, err := tree.Number(text)
	if err == nil && whole {
		_, err = tree.Integer(text)
	}
	if err != nil {
		return 0, err
	}
	return v, p.Range.check(v)
}
