// Package equations reads a protocol that is written as a paper's equations:
//
//	round: |
//	  x = mix(x) - step*grad(x)
//
// [Parse] turns such a file into a [protocols.Protocol], which runs like any
// other. A scenario may also name the file itself. The language is described in
// docs/equations.md, and the files that come with Sotto are in [LibraryFile].
package equations

import (
	"cmp"
	"strings"

	"github.com/sotto/sotto/actor"
	"github.com/sotto/sotto/internal/compile"
	"github.com/sotto/sotto/internal/input"
	"github.com/sotto/sotto/internal/machine"
	"github.com/sotto/sotto/internal/opaque"
	"github.com/sotto/sotto/internal/program"
	"github.com/sotto/sotto/internal/tree"
	"github.com/sotto/sotto/mailbox"
	"github.com/sotto/sotto/network"
	"github.com/sotto/sotto/protocols"
	"github.com/sotto/sotto/spec"
)

// Parse returns the protocol that a file's text defines. It reads no file: the
// path only names the text in errors, and the protocol if the text does not.
// An error begins with the path and the line, shows that line, and says the fix.
func Parse(path string, text []byte) (protocols.Protocol, error) {
	f, err := compile.Read(path, text)
	if err != nil {
		return protocols.Protocol{}, input.Bad(err)
	}
	_, defaults, err := spec.Parse("", spec.Kind{Params: f.Params})
	if err != nil {
		return protocols.Protocol{}, input.Bad(err)
	}
	return declare(f, defaults)
}

// declare returns the protocol for these parameters, whatever the dimension.
func declare(f *compile.File, params spec.Values) (protocols.Protocol, error) {
	checked, err := f.Check(params)
	if err != nil {
		return protocols.Protocol{}, input.Bad(err)
	}
	p := protocols.Protocol{
		Name: f.Name, Doc: f.Doc, Params: f.Params, Public: checked.Params, PrivateDraws: true,
		Needs: needs(f, checked), Payload: payload(checked), Equations: opaque.Wrap(checked),
	}
	p.Defaults = defaults(f, p.Needs)
	p.Resolve = func(params spec.Values, dim int) (protocols.Protocol, error) { return resolve(f, params, dim) }
	p.Prepare = func(s *protocols.Setting) (func(protocols.Agent) actor.Machine, error) {
		resolved, err := resolve(f, s.Params, s.Dim)
		if err != nil {
			return nil, err
		}
		return resolved.Prepare(s)
	}
	return p, nil
}

// resolve compiles the machine too.
func resolve(f *compile.File, params spec.Values, dim int) (protocols.Protocol, error) {
	p, err := declare(f, params)
	if err != nil {
		return p, err
	}
	plan := machine.NewPlan(opaque.Open(p.Equations), dim)
	p.Needs.Numbers, p.Needs.LinkNumbers = plan.Numbers, plan.LinkNumbers
	p.Prepare = func(s *protocols.Setting) (func(protocols.Agent) actor.Machine, error) {
		for _, warning := range f.Warnings() {
			s.Warn(warning)
		}
		if f.Symmetric && (!s.Network.Fixed() || !s.Network.Undirected()) {
			s.Warn(f.Name + " assumes a fixed, undirected graph, and on this one it may diverge or settle at the wrong point: use one such as -graph ring, without keep")
		}
		return plan.Prepare(s)
	}
	return p, nil
}

// needs follows from the names in the file, so that the keys which a scenario
// takes do not depend on how often a loop runs.
func needs(f *compile.File, p *program.Program) protocols.Needs {
	n := protocols.Needs{
		Weights: f.Weights, AnyGraph: true, Prox: f.Uses(program.Prox),
		Step: f.Uses(program.Step), Kappa: f.Uses(program.Kappa), Sigma: f.Uses(program.Sigma), Constraint: f.Uses(program.Project),
		Faults: f.Faults, Mass: f.Mass, Fragile: "its file does not list them under the key faults",
	}
	_, n.Undirected = p.PerLink()
	_, n.Fixed = p.KeptPerLink()
	switch {
	case f.Uses(program.Grad):
		n.Oracle = protocols.Gradients
		n.ExtraGradients, n.GradientsPerRound = p.Start.Count(program.Grad), cmp.Or(p.Round.Count(program.Grad), -1)
	case n.Prox:
		n.Oracle = protocols.Minimisers
	}
	return n
}

func payload(p *program.Program) []protocols.Field {
	fields, bytes := []protocols.Field{}, 0
	if p.Compresses() {
		bytes = mailbox.Metered
	}
	for exchange, sends := range p.Exchanges {
		for _, ref := range sends {
			send := p.Round.Ops[ref]
			shape := p.Round.Ops[send.Args[0]].Shape
			_, argument, _ := strings.Cut(strings.TrimSuffix(send.Text, ")"), "(")
			field := protocols.Field{Name: strings.TrimSpace(argument), Exchange: exchange, PerLink: shape.Is(program.PerLink), Bytes: bytes}
			if !shape.Is(program.Vector) {
				field.Size = protocols.Scalar
			}
			fields = append(fields, field)
		}
	}
	return fields
}

// defaults are the file's own, and otherwise those of dgd or of push-sum.
func defaults(f *compile.File, n protocols.Needs) protocols.Defaults {
	d := protocols.Defaults{Scenario: map[string]string{}}
	if n.Weights != network.Columns || n.Undirected {
		d.Graph = "er"
	}
	if n.Oracle == protocols.Nothing {
		d.Init = "normal" // there would be nothing to average
	}
	for _, given := range f.Defaults {
		switch given.Key {
		case "n":
			d.Agents, _ = tree.Integer(given.Value) // checked when it was read
		case "rounds":
			d.Rounds, _ = tree.Integer(given.Value)
		case "graph":
			d.Graph = given.Value
		case "problem":
			d.Problem = given.Value
		case "init":
			d.Init = given.Value
		case "step":
			d.Step = func(int) string { return given.Value }
		default:
			d.Scenario[given.Key] = given.Value
		}
	}
	return d
}
