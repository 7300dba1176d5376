// Package describe says in words how a protocol's equations were understood.
package describe

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/sotto/sotto/internal/catalog"
	"github.com/sotto/sotto/internal/opaque"
	"github.com/sotto/sotto/internal/program"
	"github.com/sotto/sotto/protocols"
	"github.com/sotto/sotto/spec"
)

// Equations describes a protocol that has been resolved for these parameters.
func Equations(protocol protocols.Protocol, params spec.Values) string {
	p := opaque.Open(protocol.Equations)
	var text strings.Builder
	fmt.Fprintf(&text, "%s\n\n", strings.TrimSuffix(protocol.Name+": "+protocol.Doc, ": "))
	for _, section := range []struct {
		title string
		lines []string
	}{
		{"parameters", parameters(protocol.Params, params)},
		{"state", state(p)},
		{"estimate", []string{p.Estimated}},
		{"exchanges", exchanges(p)},
		{"draws", draws(p)},
		{"needs", needs(protocol)},
		{"tolerates", tolerated(protocol.Needs)},
		{"defaults", []string{catalog.DefaultFlags(protocol)}},
	} {
		for _, line := range section.lines {
			fmt.Fprintf(&text, "%-12s%s\n", section.title, line)
			section.title = ""
		}
	}
	return text.String()
}

func parameters(declared []spec.Param, params spec.Values) (lines []string) {
	for _, p := range declared {
		is := "public"
		if _, _, drawn := params.Span(p.Name); drawn {
			is = "a private draw for each agent"
		} else if !program.Common(params, p.Name) {
			is = "public, a list that is shared out among the agents"
		}
		lines = append(lines, strings.TrimSuffix(fmt.Sprintf("%s = %s (%s): %s", p.Name, params.Text(p.Name), is, p.Doc), ": "))
	}
	return lines
}

func state(p *program.Program) (lines []string) {
	for _, v := range p.State {
		lines = append(lines, fmt.Sprintf("%s, %v", v.Name, v.Shape))
	}
	return lines
}

// exchanges lists each payload. Exchanges that follow each other and are alike stand once.
func exchanges(p *program.Program) []string {
	if len(p.Exchanges) == 0 {
		return []string{"none: every agent works alone"}
	}
	payloads := make([][]string, len(p.Exchanges))
	for k, sends := range p.Exchanges {
		for _, send := range sends {
			payloads[k] = append(payloads[k], field(p, p.Round.Ops[send]))
		}
		payloads[k] = counted(payloads[k])
	}
	lines := []string{fmt.Sprintf("%d a round", len(payloads))}
	for first, end := 0, 0; first < len(payloads); first = end {
		for end < len(payloads) && slices.Equal(payloads[end], payloads[first]) {
			end++
		}
		label := fmt.Sprintf("%d: ", end)
		if end > first+1 {
			label = fmt.Sprintf("%d to %s", first+1, label)
		}
		for _, line := range payloads[first] {
			lines, label = append(lines, label+line), strings.Repeat(" ", len(label))
		}
	}
	return lines
}

func field(p *program.Program, send program.Op) string {
	shape := p.Round.Ops[send.Args[0]].Shape
	to := "all neighbours the same"
	if shape.Is(program.PerLink) {
		to = "each neighbour a different"
	}
	text := fmt.Sprintf("line %d, %s sends %s %s", send.Line, send.Text, to, strings.TrimPrefix((shape&program.Vector).String(), "a "))
	if compressor, ok := p.Compressor(send.Args[0]); ok {
		return text + ", compressed by " + compressor.Text
	}
	if p.Compresses() && shape.Is(program.Vector) {
		return text + ", not compressed"
	}
	return text
}

func draws(p *program.Program) (lines []string) {
	for k, b := range []program.Block{p.Start, p.Round} {
		for _, op := range b.Ops {
			if !op.Code.Draws() {
				continue
			}
			who := "private"
			if op.Shared {
				who = "shared in secret by the ends of each link"
			} else if op.Shape.Is(program.PerLink) {
				who = "private, for each link"
			}
			lines = append(lines, fmt.Sprintf("line %d, %s is %s, drawn %s", op.Line, op.Text, who, [...]string{"at the start", "every round"}[k]))
		}
	}
	return counted(lines)
}

// counted gives once, with their number, the lines that a loop has repeated.
func counted(lines []string) (once []string) {
	times := map[string]int{}
	for _, line := range lines {
		if times[line]++; times[line] == 1 {
			once = append(once, line)
		}
	}
	for k, line := range once {
		if times[line] > 1 {
			once[k] += fmt.Sprintf(" (%d times)", times[line])
		}
	}
	return once
}

func needs(protocol protocols.Protocol) (lines []string) {
	n, p := protocol.Needs, opaque.Open(protocol.Equations)
	calls := func(code program.Code) string {
		return strings.TrimSuffix(fmt.Sprintf("%d a round, and %d at the start", p.Round.Count(code), p.Start.Count(code)), ", and 0 at the start")
	}
	graph := "a strongly connected graph"
	if n.Fixed || p.Symmetric {
		graph = "a connected, undirected, fixed graph"
	} else if n.Undirected {
		graph = "a connected, undirected graph"
	}
	for _, need := range []struct {
		holds bool
		text  string
	}{
		{n.Oracle == protocols.Nothing, "no objective: it averages the starting points"},
		{n.Oracle == protocols.Gradients, "gradients: " + calls(program.Grad)},
		{n.Prox, "proximal steps on the exact objective, so there is no ε: " + calls(program.Prox)},
		{n.Step, "a step (-step)"},
		{n.Kappa, "private update times (-kappa)"},
		{n.Sigma, "private switches (-sigma)"},
		{n.Constraint, "a constraint (-constraint)"},
		{n.Weights != 0, fmt.Sprintf("%v stochastic weights", n.Weights)},
		{true, graph},
	} {
		if need.holds {
			lines = append(lines, need.text)
		}
	}
	return lines
}

func tolerated(n protocols.Needs) []string {
	text := cmp.Or(catalog.FaultNames(n.Faults), "no faults")
	if n.Mass {
		text += "; its payloads are mass, which faults conserve"
	}
	return []string{text}
}
