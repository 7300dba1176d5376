package queue

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/sotto/sotto/adversary"
	"github.com/sotto/sotto/internal/tree"
	"github.com/sotto/sotto/protocols"
	"github.com/sotto/sotto/sim"
)

// unfit marks the reason why this worker cannot take a run that another may.
type unfit struct{ error }

func (u unfit) Unwrap() error { return u.error }

// refusal says why the worker cannot take a job, as far as it knows without trying.
func (w *worker) refusal(j job) error {
	switch {
	case j.Format != sim.Format:
		return fmt.Errorf("its build has format %d, and the sweep's has format %d: use one build of sotto everywhere", sim.Format, j.Format)
	case j.Build != w.build && j.Build != "" && w.build != "":
		return fmt.Errorf("it is sotto %s, and the sweep is %s: use one build everywhere", w.build, tree.Brief(j.Build))
	case j.Memory >= w.memory:
		return errMemory
	}
	_, err := w.options(j)
	return cmp.Or(err, w.cache.refusal(j.bundle))
}

var errMemory = errors.New("it has too little memory")

// thisBuild returns the version of this module in the program, or nothing if that is not known.
func thisBuild() string {
	info, ok := debug.ReadBuildInfo()
	if !ok {
		return ""
	}
	here := reflect.TypeFor[job]().PkgPath()
	for _, module := range append([]*debug.Module{&info.Main}, info.Deps...) {
		if strings.HasPrefix(here, module.Path+"/") && module.Replace == nil && module.Version != "(devel)" {
			return strings.TrimSuffix(module.Version, "+dirty")
		}
	}
	return ""
}

// plugIns names all that is plugged into a sweep's program. A worker runs with
// exactly these, since one attack more or less can change a run's default attack.
type plugIns struct {
	Protocols []string `json:"protocols,omitempty"`
	Attacks   []string `json:"attacks,omitempty"`
}

func plugInsOf(options sim.Options) (names plugIns) {
	for _, p := range options.Protocols {
		names.Protocols = append(names.Protocols, p.Name)
	}
	for _, a := range options.Attacks {
		names.Attacks = append(names.Attacks, a.Name)
	}
	return names
}

// options returns what a job asks for, or names a plug-in that the worker lacks.
func (w Worker) options(j job) (sim.Options, error) {
	ownProtocols, noProtocol := pick("protocol", j.Protocols, w.Protocols, func(p protocols.Protocol) string { return p.Name })
	ownAttacks, noAttack := pick("attack", j.Attacks, w.Attacks, func(a adversary.Attack) string { return a.Name })
	return sim.Options{Engine: j.Engine, Protocols: ownProtocols, Attacks: ownAttacks}, cmp.Or(noProtocol, noAttack)
}

func pick[T any](what string, names []string, from []T, nameOf func(T) string) (picked []T, err error) {
	for _, name := range names {
		k := slices.IndexFunc(from, func(plugIn T) bool { return nameOf(plugIn) == name })
		if k < 0 {
			return nil, fmt.Errorf("it lacks the plug-in %s %q: start workers from the program that runs the sweep", what, tree.Brief(name))
		}
		picked = append(picked, from[k])
	}
	return picked, nil
}
