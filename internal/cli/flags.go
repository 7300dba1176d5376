package cli

import (
	"flag"
	"fmt"

	"github.com/sotto/sotto/internal/tree"
	"github.com/sotto/sotto/scheduler"
	"github.com/sotto/sotto/sim"
)

// scenarioFlags is -config, and a flag for every key of a scenario.
type scenarioFlags struct {
	config string
	given  map[string][]string // every value of each key, in order
}

func addScenarioFlags(flags *flag.FlagSet) *scenarioFlags {
	f := &scenarioFlags{given: map[string][]string{}}
	flags.StringVar(&f.config, "config", "", "a YAML or JSON scenario `FILE`; flags override its keys")
	for _, key := range sim.Keys() {
		flags.Func(key.Name, key.Doc, func(value string) error {
			f.given[key.Name] = append(f.given[key.Name], value)
			return nil
		})
	}
	return f
}

// load returns the scenario of -config, with the flags on top.
func (f *scenarioFlags) load() (s sim.Scenario, err error) {
	if f.config != "" {
		if s, err = sim.Load(f.config); err != nil {
			return s, badInput(err)
		}
	}
	err = f.apply(s.Set)
	return s, err
}

// apply sets the keys that were given as flags. A repeated flag adds to a list,
// and otherwise the last one wins.
func (f *scenarioFlags) apply(set func(key, value string) error) error {
	for _, key := range sim.Keys() {
		values := f.given[key.Name]
		if len(values) == 0 {
			continue
		}
		value := values[len(values)-1]
		if key.Repeats && len(values) > 1 {
			value = tree.Texts(values).String()
		}
		if err := set(key.Name, value); err != nil {
			return badInput(err)
		}
	}
	return nil
}

// addEngineFlags declares the flags that say how any scenario is run.
func addEngineFlags(flags *flag.FlagSet, options *sim.Options) {
	flags.Func("engine", "the `ENGINE`: actors, a goroutine per agent (default), or pool, for very large networks", func(name string) error {
		engine, ok := map[string]scheduler.Engine{"actors": scheduler.Actors, "pool": scheduler.Pool}[name]
		if options.Engine = engine; !ok {
			return tree.Unknown("engine", name, []string{"actors", "pool"})
		}
		return nil
	})
	countFlag(flags, &options.Every, "every", "`N` rounds between rows of the trace (default: at most 2,000 rows)")
	flags.BoolVar(&options.Force, "force", false, "turn a broken assumption of the protocol into a warning")
}

// countFlag declares a flag for a whole number of at least 1, which may be written 1e3.
func countFlag(flags *flag.FlagSet, count *int, name, usage string) {
	flags.Func(name, usage, func(text string) (err error) {
		if *count, err = tree.Integer(text); err == nil && *count < 1 {
			err = fmt.Errorf("it must be at least 1, not %d", *count)
		}
		return err
	})
}
