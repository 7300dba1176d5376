package setup

import (
	"context"
	"fmt"
	"strings"

	"github.com/sotto/sotto/equations"
	"github.com/sotto/sotto/internal/catalog"
	"github.com/sotto/sotto/internal/dataset"
	"github.com/sotto/sotto/internal/input"
	"github.com/sotto/sotto/problem"
	"github.com/sotto/sotto/protocols"
	"github.com/sotto/sotto/scenario"
)

// readProblem parses the key that says what is minimised, and checks it against the protocol.
// ByClasses says that it is a default, which gives way to softmax if the data has more than two classes.
func readProblem(r *reader, s scenario.Scenario, protocol protocols.Protocol, fallback string, options Options) (p part[catalog.Family], byClasses bool) {
	oracle := protocol.Needs.Oracle
	// Only a user's own file can know which model suits the user's data.
	_, inLibrary := equations.LibraryFile(catalog.ProtocolKind(s.Protocol))
	chosen := protocol.Equations != nil && !inLibrary && fitsData(fallback)
	plugged := options.Problem != nil || options.Program != nil
	if len(s.Data) > 0 && (oracle == protocols.Gradients || oracle == protocols.Minimisers) && !chosen {
		fallback, byClasses = "logistic", strings.TrimSpace(s.Problem) == ""
	}
	p = read(r, !plugged, "problem", s.Problem, fallback, catalog.Problems)
	if oracle == protocols.Nothing && (p.Name != "quadratic" || p.Values.Has("q")) {
		r.warn(protocol.Name + " only averages init, and takes nothing from the key problem but its size")
	}
	isProgram := p.Is.Program != nil
	if plugged {
		p.Is, isProgram = catalog.Family{}, options.Program != nil
	}
	switch {
	case r.err != nil || oracle == protocols.Nothing:
	case oracle == protocols.Programs && !isProgram:
		r.err = fmt.Errorf("problem: %s solves only convex programs: use -problem program", protocol.Name)
	case oracle != protocols.Programs && isProgram:
		solvers := namesOf(func(p protocols.Protocol) bool { return p.Needs.Oracle == protocols.Programs })
		r.err = fmt.Errorf("problem: %s cannot solve a program with private variables: use -protocol %s, or another problem", protocol.Name, solvers)
	}
	return p, byClasses
}

// fitsData reports whether a value of the key problem is a model of data.
func fitsData(value string) bool {
	p, _ := catalog.Parse(value, catalog.Problems) // one that is wrong fits nothing
	return p.Is.Fit != nil
}

// task is what the agents solve. A protocol that only averages has just the set.
type task struct {
	set     problem.Set
	problem problem.Problem
	program *problem.Program
	data    *dataset.Split
}

// buildTask builds the problem. The rows are nil unless the user gave some.
func buildTask(ctx context.Context, p *parts, rows *dataset.Split, size size, options Options) (t task, err error) {
	if t.set, err = p.constraint.Is(p.constraint.Values); err != nil {
		return t, input.About("constraint", err)
	}
	switch family := p.problem.Is; {
	case !p.problem.used:
		t.problem, t.program = options.Problem, options.Program
		return t, nil
	case p.protocol.Is.Needs.Oracle == protocols.Nothing:
	case family.Program != nil:
		t.program, err = family.Program(p.problem.Values, size.agents, size.dim, p.seed)
	case family.Fit != nil:
		t.problem, t.data, err = fitRows(ctx, p, rows, size, options.Warn)
	default:
		t.problem, err = family.Build(p.problem.Values, size.agents, size.dim, p.seed)
	}
	if err == nil && t.problem != nil && t.problem.Dim() != size.dim {
		err = fmt.Errorf("%s has %d dimensions, not the %d of init or dim: make them agree", p.problem.Name, t.problem.Dim(), size.dim)
	}
	return t, input.About("problem", err)
}
