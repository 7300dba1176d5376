// Package scenario holds the description of a run: its keys, and the file that
// saves them. Package sim runs one.
package scenario

import (
	"fmt"

	"github.com/sotto/sotto/internal/catalog"
	"github.com/sotto/sotto/internal/input"
	"github.com/sotto/sotto/internal/origin"
	"github.com/sotto/sotto/internal/tree"
	"github.com/sotto/sotto/spec"
)

// Scenario describes a run. Each field is the scenario key of that name, and a
// zero field takes its default. A part is written as in a flag, such as
// "er:p=0.1", or in YAML's flow style, such as "{kind: explicit, pattern: [[1, 0]]}".
// [Keys] lists the kinds and their parameters.
type Scenario struct {
	Protocol   string
	N, Rounds  int
	Seed       *int
	Graph      string
	Weights    string
	Problem    string
	Data       []string // paths, or one map of features, labels and owner
	Test       []string // likewise, in place of Holdout
	Header     string   // yes or no
	Label      string
	Ignore     []string
	Classes    []string // of two, the negative label first
	Scale      string
	Partition  string
	Holdout    float64
	Batch      int
	Constraint string
	Init       string
	Step       string
	Kappa      string
	Sigma      string
	DP         string
	Mask       string
	Adversary  string
	Attack     string
	Victims    []int
	Faults     string
	Tolerance  float64
	// Equations holds the texts of protocols, by name or path. A Protocol that is
	// here is read from here, and not from the disk or the library.
	Equations map[string]string

	mark //nolint:unused // Package origin reads and sets it.
}

type mark = origin.Mark //nolint:unused // It keeps the embedded field unexported.

// Key describes one key of a scenario.
type Key struct {
	Name, Doc string
	// Kinds lists the choices, for a key that is a part.
	Kinds []spec.Kind
	// Repeats says that the key holds a list, which a repeated flag adds to.
	Repeats bool
}

// key ties a Key to its field.
type key struct {
	Key
	get func() tree.Node // the empty scalar when not set
	set func(tree.Node) error
}

// keys is the one table of the scenario's keys.
func (s *Scenario) keys() []key {
	return []key{
		partKey("protocol", &s.Protocol, nil, "the algorithm: a kind, or the path of a .yaml or .json file of equations (default "+catalog.DefaultProtocol+")"),
		countKey("n", &s.N, "agents (default: as a file or a list fixes it, else the protocol's)"),
		countKey("rounds", &s.Rounds, "rounds to run (default: the protocol's)"),
		seedKey(&s.Seed, "the source of every random draw (default 1)"),
		partKey("graph", &s.Graph, catalog.Kinds(catalog.Graphs), "who hears whom: a kind, or the path of a graph file (./NAME if it looks like a kind)"),
		partKey("weights", &s.Weights, catalog.Kinds(catalog.Weights), "the mixing weights: a kind, or the path of a file that holds a matrix"),
		partKey("problem", &s.Problem, catalog.Kinds(catalog.Problems), "what is minimised (default: the protocol's, or with data logistic, or softmax for three or more classes)"),
		listKey("data", &s.Data, false, "a data file (repeat for more), or {features, labels, owner}; synthetic if absent"),
		listKey("test", &s.Test, false, "a file of test rows (repeat for more), read like data, in place of holdout"),
		textKey("header", &s.Header, "yes or no: whether the first row of a data file names its columns (default: as it looks)"),
		textKey("label", &s.Label, "the label column: a name, or a number from 1 (default: the last)"),
		listKey("ignore", &s.Ignore, true, "columns to skip, by name or number"),
		listKey("classes", &s.Classes, true, "the labels to keep: NEG,POS, or more for softmax and mlp"),
		partKey("scale", &s.Scale, catalog.Kinds(catalog.Scales), "how the rows of files are scaled (default unit-rows, or max for softmax and mlp)"),
		partKey("partition", &s.Partition, catalog.Kinds(catalog.Partitions), "how rows are dealt to agents (default iid)"),
		numberKey("holdout", &s.Holdout, "share of the rows kept for testing (default 0)"),
		countKey("batch", &s.Batch, "the mean number of rows in a gradient, each drawn independently (default: all of the agent's)"),
		partKey("constraint", &s.Constraint, catalog.Kinds(catalog.Constraints), "the feasible set (default none)"),
		partKey("init", &s.Init, catalog.Kinds(catalog.Inits), "the starting points: a kind, or an n × dim array"),
		partKey("step", &s.Step, catalog.Kinds(catalog.Steps), "the shared step α(t)"),
		partKey("kappa", &s.Kappa, catalog.Kinds(catalog.Kappas), "the private update times κ_i (default window)"),
		partKey("sigma", &s.Sigma, catalog.Kinds(catalog.Sigmas), "the private switches σ_i (default bernoulli)"),
		partKey("dp", &s.DP, catalog.Kinds(catalog.Mechanisms), "clip every gradient and add noise (default none)"),
		partKey("mask", &s.Mask, catalog.Kinds(catalog.Masks), "add secret vectors that cancel to the gradients (default none)"),
		partKey("adversary", &s.Adversary, catalog.Kinds(catalog.Adversaries), "who watches (default none, or the one that the attack needs)"),
		partKey("attack", &s.Attack, catalog.Kinds(catalog.Attacks(nil)), "what the adversary infers (default: the strongest that fits)"),
		victimsKey(&s.Victims, "the agents attacked, as a,b,c (default: up to 32 that the adversary's view covers)"),
		partKey("faults", &s.Faults, catalog.Kinds(catalog.Faults), "a bad network: drop=,delay=,sleep=,bits="),
		numberKey("tolerance", &s.Tolerance, "stop once the distance is below this"),
		equationsKey(&s.Equations, "{NAME: text} of protocols, read in place of their files; a saved scenario holds its own"),
	}
}

// Keys returns the keys of a scenario.
func Keys() []Key {
	all := Outline()
	all[0].Kinds = catalog.ProtocolKinds()
	return all
}

// Outline returns the same as [Keys], but leaves out the kinds of protocol. It is
// quicker, since it need not read the library's equations.
func Outline() []Key {
	var all []Key
	for _, k := range new(Scenario).keys() {
		all = append(all, k.Key)
	}
	return all
}

// Set gives a key a value, written as in a flag. An empty value restores the default.
// A protocol's file that is on the disk takes the place of what Equations holds for it.
func (s *Scenario) Set(name, value string) error {
	node, err := tree.Value(value)
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	if err = s.set(name, node); name == "protocol" {
		s.preferFile()
	}
	return err
}

func (s *Scenario) set(name string, value tree.Node) error {
	var names []string
	for _, k := range s.keys() {
		if names = append(names, k.Name); k.Name == name {
			return input.About(name, k.set(value))
		}
	}
	return tree.Unknown("key", name, names)
}
