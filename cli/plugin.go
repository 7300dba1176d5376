package cli

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/sotto/sotto/adversary"
	"github.com/sotto/sotto/equations"
	"github.com/sotto/sotto/internal/catalog"
	"github.com/sotto/sotto/internal/lazy"
	"github.com/sotto/sotto/internal/tree"
	"github.com/sotto/sotto/network"
	"github.com/sotto/sotto/protocols"
	"github.com/sotto/sotto/spec"
)

// PlugIn is an addition to the commands of [Main]. The zero value adds nothing.
type PlugIn struct {
	protocol *protocols.Protocol
	attack   *adversary.Attack
}

// Protocol adds a protocol, which -protocol and scenario files can then name.
func Protocol(p protocols.Protocol) PlugIn { return PlugIn{protocol: &p} }

// Attack adds an attack, which -attack and scenario files can then name. An audit
// tries it on every protocol that it fits.
func Attack(a adversary.Attack) PlugIn { return PlugIn{attack: &a} }

// check refuses plug-ins that could not be named, told apart or run. It looks at
// all of them, so that a fault shows whichever command is given.
func (p program) check() error {
	if !p.hasPlugIns() {
		return nil
	}
	known := kindNames(catalog.Kinds(catalog.Protocols(nil))) // a plug-in may hide one of the library
	for _, protocol := range p.protocols {
		if err := cmp.Or(checkKind(protocol.Name, protocol.Params, known), checkProtocol(protocol)); err != nil {
			return fmt.Errorf("the plug-in protocol %q: %w", protocol.Name, err)
		}
		known = append(known, protocol.Name)
	}
	known = append(known, equations.LibraryNames()...)
	taken := kindNames(catalog.Kinds(catalog.Attacks(nil)))
	for _, attack := range p.attacks {
		if err := cmp.Or(checkKind(attack.Name, attack.Params, taken), checkAttack(attack, known)); err != nil {
			return fmt.Errorf("the plug-in attack %q: %w", attack.Name, err)
		}
		taken = append(taken, attack.Name)
	}
	return nil
}

func kindNames(kinds []spec.Kind) (names []string) {
	for _, kind := range kinds {
		names = append(names, kind.Name)
	}
	return names
}

// plainName matches what can stand in kind:key=value and in -vary KEY.PARAM, and cannot pass for a file.
var plainName = lazy.Regexp(`^\pL[\pL\d_-]*$`)

var errName = errors.New("its Name must be a letter, followed by letters, digits, - or _")

func checkKind(name string, params []spec.Param, taken []string) error {
	switch {
	case !plainName().MatchString(name):
		return errName
	case slices.Contains(taken, name):
		return errors.New("that Name is taken: choose another")
	}
	for k, param := range params {
		if err := checkParam(param, params[:k]); err != nil {
			return fmt.Errorf("the parameter %q: %w", param.Name, err)
		}
	}
	if _, _, err := spec.Parse(name, spec.Kind{Name: name, Params: params}); err != nil {
		return fmt.Errorf("the Default of %w", err)
	}
	return nil
}

func checkParam(param spec.Param, earlier []spec.Param) error {
	switch {
	case !plainName().MatchString(param.Name):
		return errName
	case param.Name == "kind" || slices.Contains(paramNames(earlier), param.Name):
		return errors.New("that Name is taken: choose another")
	case param.Type < spec.Number || param.Type > spec.Array:
		return errors.New("its Type must be one of the constants of package spec, such as spec.Number")
	}
	return nil
}

func paramNames(params []spec.Param) (names []string) {
	for _, param := range params {
		names = append(names, param.Name)
	}
	return names
}

func checkProtocol(p protocols.Protocol) error {
	switch {
	case p.New == nil && p.Prepare == nil:
		return errors.New("it needs New or Prepare, to build its machines")
	case p.Needs.Weights < 0 || p.Needs.Weights > network.Doubly:
		return errors.New("its Needs.Weights must be 0, network.Rows, network.Columns or network.Doubly")
	case p.Needs.Oracle < protocols.Nothing || p.Needs.Oracle > protocols.Programs:
		return errors.New("its Needs.Oracle must be one of the constants of package protocols, such as protocols.Gradients")
	}
	for _, field := range p.Payload {
		if field.Exchange < 0 || field.Size < protocols.Vector || field.Size > protocols.PerAgent {
			return fmt.Errorf("the field %q of Payload needs an Exchange of at least 0, and a Size such as protocols.Vector", field.Name)
		}
	}
	for _, name := range p.Public {
		if names := paramNames(p.Params); !slices.Contains(names, name) {
			return fmt.Errorf("in Public: %w", tree.Unknown("parameter", name, names))
		}
	}
	return nil
}

func checkAttack(a adversary.Attack, protocolNames []string) error {
	if a.Infer == nil {
		return errors.New("it needs Infer, to make its guesses")
	}
	for _, name := range a.Against {
		if !slices.Contains(protocolNames, name) {
			return fmt.Errorf("in Against: %w", tree.Unknown("protocol", name, protocolNames))
		}
	}
	return nil
}
