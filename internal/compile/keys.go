package compile

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/sotto/sotto/internal/tree"
	"github.com/sotto/sotto/mailbox"
	"github.com/sotto/sotto/network"
	"github.com/sotto/sotto/spec"
)

var (
	// WeightNames holds the values of the key weights, by the sums that must be 1.
	WeightNames = []string{0: "none", network.Rows: "rows", network.Columns: "columns", network.Doubly: "doubly"}

	faultNames = []string{"drop", "delay", "sleep", "bits"}
	faultKinds = []mailbox.FaultKinds{mailbox.Drop, mailbox.Delay, mailbox.Sleep, mailbox.Bits}

	// defaultKeys are those that a user is most likely to put outside defaults by mistake.
	defaultKeys = []string{"n", "rounds", "graph", "weights", "problem", "constraint", "init", "step", "kappa", "sigma"}

	// reservedParams have a meaning of their own where a scenario names a protocol.
	reservedParams = []string{"kind", "equations"}
)

func (f *File) readName(value tree.Node, _ int) error {
	name, err := tree.Decode[string](value, "name")
	if strings.ContainsAny(name, ":,=[]{}") || strings.ContainsFunc(name, unicode.IsControl) {
		return errors.New("a name holds no brackets, commas, colons or equals signs: write one such as my-method")
	}
	f.Name = cmp.Or(strings.TrimSpace(name), f.Name)
	return err
}

func (f *File) readDoc(value tree.Node, _ int) error {
	doc, err := tree.Decode[string](value, "doc")
	f.Doc = strings.Join(strings.FieldsFunc(doc, func(r rune) bool { return r == ' ' || unicode.IsControl(r) }), " ")
	return err
}

// choose returns the place of a value among the names.
func choose(what string, value tree.Node, names []string) (int, error) {
	name, err := tree.Decode[string](value, what)
	if err != nil {
		return 0, err
	}
	k := slices.Index(names, strings.TrimSpace(name))
	if k < 0 {
		return 0, tree.Unknown(what, name, names)
	}
	return k, nil
}

func (f *File) readWeights(value tree.Node, _ int) error {
	k, err := choose("weights", value, WeightNames)
	f.Weights = network.Stochastic(k)
	return err
}

func readBool(what string, value tree.Node) (bool, error) {
	text, err := tree.Decode[string](value, what)
	if err != nil {
		return false, err
	}
	return tree.Bool(text)
}

func (f *File) readMass(value tree.Node, _ int) (err error) {
	f.Mass, err = readBool("mass", value)
	return err
}

func (f *File) readSymmetric(value tree.Node, _ int) (err error) {
	f.Symmetric, err = readBool("symmetric", value)
	return err
}

func (f *File) readCertify(value tree.Node, _ int) error {
	certify, err := readBool("certify", value)
	f.ClaimsNoEpsilon = !certify
	return err
}

func (f *File) readFaults(value tree.Node, _ int) error {
	if value.Shape == tree.Scalar {
		value = tree.Texts(strings.FieldsFunc(value.Text, func(r rune) bool { return r == ',' }))
	}
	if value.Shape == tree.Map {
		return errors.New("faults lists those that the protocol tolerates: write a list such as [drop, delay]")
	}
	for _, item := range value.Items {
		k, err := choose("fault", item, faultNames)
		if err != nil {
			return err
		}
		f.Faults |= faultKinds[k]
	}
	return nil
}

// eachEntry reads the entries of a map, each with its own line.
func (f *File) eachEntry(entries tree.Node, line int, example string, read func(name string, value tree.Node, line int) error) error {
	if entries.Shape == tree.List || entries.Text != "" {
		return fmt.Errorf("a map belongs here: write one such as %s", example)
	}
	if left := MaxBytes; !fits(entries, &left) {
		return errors.New("the aliases here repeat more than a file may hold: write the values out")
	}
	for k, name := range entries.Keys {
		line = f.keyLine(name, line)
		if err := read(name, entries.Items[k], line); err != nil {
			return f.locate(err, line)
		}
	}
	return nil
}

// fits takes a value's size from what is left, and stops once nothing is.
func fits(value tree.Node, left *int) bool {
	*left -= 1 + len(value.Text) + len(strings.Join(value.Keys, ""))
	return *left >= 0 && !slices.ContainsFunc(value.Items, func(item tree.Node) bool { return !fits(item, left) })
}

func (f *File) readParams(params tree.Node, line int) error {
	return f.eachEntry(params, line, "{rho: 1, noise: 0.5}", func(name string, value tree.Node, at int) error {
		switch {
		case !wholeName().MatchString(name):
			return fmt.Errorf("%q cannot name a parameter: write name: value, where the name is a letter and then any letters, digits and _", tree.Brief(name))
		case name == "x" || slices.Contains(reservedParams, name):
			return fmt.Errorf("the name %s is taken: give the parameter another", name)
		}
		numbers, err := tree.Decode[[]string](value, name)
		if err != nil {
			return err
		}
		p := spec.Param{Name: name, Type: spec.NumberPerAgent, Default: strings.Join(numbers, "/")}
		if p.Default == "" {
			return fmt.Errorf("the parameter %s has no default: write one, as in %[1]s: 1", name)
		}
		if value.Shape == tree.Scalar && len(numbers) == 2 {
			f.warnings = append(f.warnings, f.warningf(at, "%s is read as a list, with %s for half of the agents and %s for the rest: "+
				"write a fraction as a decimal, or the list as [%[2]s, %[3]s]", name, numbers[0], numbers[1]))
		}
		if _, comment, ok := strings.Cut(f.Lines[at-1], " # "); ok && at > line {
			p.Doc = strings.TrimSpace(comment)
		}
		f.places[name], f.Params = len(f.Params), append(f.Params, p)
		_, _, err = spec.Parse("", spec.Kind{Params: []spec.Param{p}})
		return err
	})
}

func (f *File) readDefaults(defaults tree.Node, line int) error {
	return f.eachEntry(defaults, line, `{graph: ring, step: "constant:a=0.01"}`, func(key string, value tree.Node, at int) error {
		if key == "n" || key == "rounds" {
			if count, err := tree.Integer(value.String()); err != nil || count < 1 {
				return fmt.Errorf("%s must be a whole number of at least 1, such as 100", key)
			}
		}
		f.Defaults = append(f.Defaults, Default{key, value.String(), at})
		return nil
	})
}
