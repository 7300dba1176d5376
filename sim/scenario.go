package sim

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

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
	Label      string
	Ignore     []string
	Classes    []string // the negative label, then the positive one
	Partition  string
	Holdout    float64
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
}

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
		partKey("protocol", &s.Protocol, protocolKinds(), "the algorithm (default "+defaultProtocol+")"),
		countKey("n", &s.N, "agents (default: as a file or a list fixes it, else the protocol's)"),
		countKey("rounds", &s.Rounds, "rounds to run (default: the protocol's)"),
		seedKey(&s.Seed, "the source of every random draw (default 1)"),
		partKey("graph", &s.Graph, kinds(graphs), "who hears whom: a kind, or the path of a graph file (./NAME if it looks like a kind)"),
		partKey("weights", &s.Weights, kinds(weightRules), "the mixing weights"),
		partKey("problem", &s.Problem, kinds(problems), "what is minimised (default: the protocol's, or logistic with data)"),
		listKey("data", &s.Data, false, "a data file (repeat for more), or {features, labels, owner}; synthetic if absent"),
		textKey("label", &s.Label, "the label column: a name, or a number from 1 (default: the last)"),
		listKey("ignore", &s.Ignore, true, "columns to skip, by name or number"),
		listKey("classes", &s.Classes, true, "the two labels to keep: NEG,POS"),
		partKey("partition", &s.Partition, kinds(partitions), "how rows are dealt to agents (default iid)"),
		numberKey("holdout", &s.Holdout, "share of the rows kept for testing (default 0)"),
		partKey("constraint", &s.Constraint, kinds(constraints), "the feasible set (default none)"),
		partKey("init", &s.Init, kinds(inits), "the starting points: a kind, or an n × dim array"),
		partKey("step", &s.Step, kinds(steps), "the shared step α(t)"),
		partKey("kappa", &s.Kappa, kinds(kappas), "the private update times κ_i (default window)"),
		partKey("sigma", &s.Sigma, kinds(sigmas), "the private switches σ_i (default bernoulli)"),
		partKey("dp", &s.DP, kinds(mechanisms), "clip every gradient and add noise (default none)"),
		partKey("mask", &s.Mask, kinds(masks), "add secret vectors that cancel to the gradients (default none)"),
		partKey("adversary", &s.Adversary, kinds(adversaries), "who watches (default none, or the one that the attack needs)"),
		partKey("attack", &s.Attack, kinds(attackChoices(nil)), "what the adversary infers (default: the strongest that fits)"),
		victimsKey(&s.Victims, "the agents attacked, as a,b,c (default: up to 32 that the adversary's view covers)"),
		partKey("faults", &s.Faults, kinds(faultKinds), "a bad network: drop=,delay=,sleep=,bits="),
		numberKey("tolerance", &s.Tolerance, "stop once the distance is below this"),
	}
}

// Keys returns the keys of a scenario.
func Keys() []Key {
	var all []Key
	for _, k := range new(Scenario).keys() {
		all = append(all, k.Key)
	}
	return all
}

// Set gives a key a value, written as in a flag. An empty value restores the default.
func (s *Scenario) Set(name, value string) error {
	node, err := tree.Value(value)
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	return s.set(name, node)
}

func (s *Scenario) set(name string, value tree.Node) error {
	var names []string
	for _, k := range s.keys() {
		if names = append(names, k.Name); k.Name == name {
			return about(name, k.set(value))
		}
	}
	return tree.Unknown("key", name, names)
}

// about prefixes an error, if there is one, with the key that it concerns.
func about(key string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", key, err)
}

func isEmpty(n tree.Node) bool { return n.Shape == tree.Scalar && n.Text == "" }

func partKey(name string, field *string, choices []spec.Kind, doc string) key {
	return key{
		Key{Name: name, Doc: doc, Kinds: choices},
		func() tree.Node {
			if n, err := tree.Value(*field); err == nil {
				return n
			}
			return tree.Text(*field)
		},
		func(n tree.Node) error { *field = n.String(); return nil },
	}
}

// scalarKey is a key whose zero value stands for its default.
func scalarKey[T comparable](name string, field *T, doc string, read func(string) (T, error), write func(T) string) key {
	var zero T
	return key{
		Key{Name: name, Doc: doc},
		func() tree.Node {
			if *field == zero {
				return tree.Node{}
			}
			return tree.Text(write(*field))
		},
		func(n tree.Node) (err error) {
			if *field = zero; !isEmpty(n) {
				*field, err = read(n.String())
			}
			return err
		},
	}
}

func textKey(name string, field *string, doc string) key {
	return scalarKey(name, field, doc, func(s string) (string, error) { return s, nil }, func(s string) string { return s })
}

func numberKey(name string, field *float64, doc string) key {
	return scalarKey(name, field, doc, tree.Number, func(v float64) string { return strconv.FormatFloat(v, 'g', -1, 64) })
}

func countKey(name string, field *int, doc string) key {
	return scalarKey(name, field, doc, func(text string) (int, error) {
		count, err := tree.Integer(text)
		if err == nil {
			err = checkCount(count)
		}
		return count, err
	}, strconv.Itoa)
}

func checkCount(count int) error {
	if count < 1 {
		return fmt.Errorf("must be at least 1, not %d", count)
	}
	return nil
}

func seedKey(field **int, doc string) key {
	return scalarKey("seed", field, doc, func(text string) (*int, error) {
		seed, err := strconv.Atoi(text) // a seed may use all 64 bits
		if err != nil {
			seed, err = tree.Integer(text)
		}
		return &seed, err
	}, func(seed *int) string { return strconv.Itoa(*seed) })
}

// listKey takes a list or a single item, which, with commas, may hold several.
func listKey(name string, field *[]string, commas bool, doc string) key {
	return key{
		Key{Name: name, Doc: doc, Repeats: true},
		func() tree.Node {
			if len(*field) == 0 {
				return tree.Node{}
			}
			if inline, err := tree.Value((*field)[0]); err == nil && inline.Shape == tree.Map && len(*field) == 1 {
				return inline
			}
			return tree.Texts(*field)
		},
		func(n tree.Node) error {
			*field = nil
			switch {
			case isEmpty(n):
			case n.Shape == tree.Scalar && commas:
				for item := range strings.SplitSeq(n.Text, ",") {
					*field = append(*field, strings.TrimSpace(item))
				}
			case n.Shape != tree.List:
				*field = []string{n.String()}
			case slices.ContainsFunc(n.Items, func(item tree.Node) bool { return item.Shape != tree.Scalar }):
				return errors.New("this list must hold plain values, not lists or maps")
			default:
				for _, item := range n.Items {
					*field = append(*field, item.Text)
				}
			}
			return nil
		},
	}
}
