package setup

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/sotto/sotto/equations"
	"github.com/sotto/sotto/internal/catalog"
	"github.com/sotto/sotto/internal/input"
	"github.com/sotto/sotto/internal/program"
	"github.com/sotto/sotto/internal/tree"
	"github.com/sotto/sotto/mailbox"
	"github.com/sotto/sotto/network"
	"github.com/sotto/sotto/protocols"
	"github.com/sotto/sotto/scenario"
)

// readProtocol parses the key protocol. The scenario that it returns has the
// protocol's further defaults, and holds its equations, if any, and no others.
func readProtocol(s scenario.Scenario, options Options) (scenario.Scenario, part[protocols.Protocol], error) {
	p := part[protocols.Protocol]{key: "protocol", used: true}
	err := catalog.CheckProtocols(options.Protocols)
	if err != nil {
		return s, p, err
	}
	if s.Equations, err = holdEquations(s, options); err != nil {
		return s, p, err
	}
	if p.Part, err = catalog.ParseProtocol(s.Protocol, s.Equations, options.Protocols); err != nil {
		return s, p, err
	}
	if text, written := s.Equations[p.Name]; written {
		err = checkDefaults(p.Name, text, options)
	}
	if err == nil {
		s, err = withDefaults(s, p.Is.Defaults.Scenario)
	}
	return s, p, err
}

// holdEquations returns the text of the scenario's protocol under its name, or nil if it has none.
func holdEquations(s scenario.Scenario, options Options) (map[string]string, error) {
	kind := catalog.ProtocolKind(s.Protocol)
	_, held := s.Equations[kind]
	read := func() (map[string]string, error) {
		text, written, err := catalog.Equations(kind, s.Equations, options.Protocols)
		if !written {
			return nil, err
		}
		return map[string]string{kind: text}, nil
	}
	if held || !tree.IsFile(kind) {
		return read()
	}
	shared, err := options.Files.equations.Get(kind, read) // the runs of an audit must not see a file change
	return maps.Clone(shared), err
}

// resolve returns the parts with the protocol as it is for the run's parameters and size.
func resolve(p parts, size size) (_ *parts, err error) {
	if declared := p.protocol.Is; declared.Resolve != nil {
		if p.protocol.Is, err = declared.Resolve(p.protocol.Values.Among(size.agents, p.seed), size.dim); err != nil {
			return nil, aboutProtocol(err)
		}
	}
	if slices.ContainsFunc(p.protocol.Is.Payload, func(f protocols.Field) bool { return f.Exchange < 0 }) {
		return nil, fmt.Errorf("protocol: %s declares a field in an exchange below 0: count them from 0", p.protocol.Name)
	}
	return &p, nil
}

// aboutProtocol names the key in an error, unless that names a line of a file.
func aboutProtocol(err error) error {
	if _, located := errors.AsType[*program.Error](err); located {
		return err
	}
	return input.About("protocol", err)
}

// checkLinks refuses a network on which the protocol's values by link have no
// meaning, so that not even a forced run could go on.
func checkLinks(net *network.Network, protocol protocols.Protocol) error {
	switch {
	case protocol.Equations != nil: // its own Prepare refuses the same, and names the line
	case protocol.Needs.Undirected && !net.Undirected():
		return fmt.Errorf("%s has values for each link, which need an undirected graph, and this one is directed: use one such as -graph ring", protocol.Name)
	case protocol.Needs.Fixed && !net.Fixed():
		return fmt.Errorf("%s keeps values for each link from round to round, which needs a fixed graph, and this one changes: use one such as -graph ring, without keep", protocol.Name)
	}
	return nil
}

// Exchanges returns those of a round.
func (r *Run) Exchanges() []mailbox.Exchange {
	return r.Protocol.Exchanges(r.Setting.Network, r.Setting.Dim)
}

// PerLink returns the most numbers that a message holds for its link alone.
func (r *Run) PerLink() int {
	sizes := r.Protocol.Sizes(r.Setting.Agents, r.Setting.Dim)
	return slices.MaxFunc(sizes, func(a, b mailbox.Exchange) int { return cmp.Compare(a.PerLink, b.PerLink) }).PerLink
}

// alias returns the name by which attacks know the protocol. A file that takes
// the name of another protocol goes by its path, since an attack on that one
// would fail on it for no good reason.
func alias(p part[protocols.Protocol], extra []protocols.Protocol) string {
	taken := slices.ContainsFunc(catalog.Protocols(extra), func(c catalog.Choice[protocols.Protocol]) bool { return c.Name == p.Is.Name })
	if taken || slices.Contains(equations.LibraryNames(), p.Is.Name) {
		return p.Name
	}
	return p.Is.Name
}
