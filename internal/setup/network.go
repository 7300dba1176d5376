package setup

import (
	"errors"
	"fmt"
	"slices"

	"github.com/sotto/sotto/internal/catalog"
	"github.com/sotto/sotto/internal/graphfile"
	"github.com/sotto/sotto/internal/input"
	"github.com/sotto/sotto/internal/random"
	"github.com/sotto/sotto/network"
	"github.com/sotto/sotto/protocols"
	"github.com/sotto/sotto/spec"
)

// weightFixes says how to get weights with the sums that must be 1.
var weightFixes = [...]string{
	network.Rows:    "use -weights in-degree",
	network.Columns: "use -weights out-degree",
	network.Doubly:  "use -weights metropolis on an undirected graph, or a push-sum protocol on a directed one",
}

// draws is how often a random graph is drawn before its not being connected
// is taken to be the fault of its parameters.
const draws = 10

// buildNetwork returns the graph with its weights, and the protocol's assumptions
// that they break.
func buildNetwork(p *parts, g given, agents int, warn func(string)) (net *network.Network, breaks []string, err error) {
	frames, connected, need := g.graph.Frames, false, p.protocol.Is.Needs.Weights
	fix := weightFixes[need]
	if frames == nil && p.graph.used {
		if check := p.graph.Is.Check; check != nil {
			if err := check(p.graph.Values, agents); err != nil {
				return nil, nil, input.About("graph", err)
			}
		}
		frames, connected = generateGraph(p.graph, agents, p.seed)
	}
	if catalog.IsMatrix(p.weights.Part) {
		matrix, fault, err := givenMatrix(p, g.weights, warn)
		if err == nil {
			net, breaks, err = explicitNetwork(matrix, frames, p.graph.Values.Number("keep"))
		}
		if err != nil {
			return nil, nil, input.About("weights", err)
		}
		if fault != "" {
			fix = adviseOnMatrix(fault, g.weights.Path, net.Stochastic(), need)
		}
		if len(breaks) > 0 && g.weights != nil {
			breaks[0] += ", or if " + g.weights.Path + " only shows the links, give it to -graph"
		}
		connected = false // the matrix may leave links out
	} else {
		rule := p.weights.Is
		if need == 0 {
			rule = network.Unit
		}
		net = network.New(frames, p.graph.Values.Number("keep"), rule, p.seed)
		breaks = checkSymmetricRule(net, rule, p)
	}
	if !connected && !net.Graph().Connected() {
		breaks = append(breaks, disconnected(p, net, len(frames), g.graph.Doubt))
	}
	return net, append(breaks, checkNeeds(net, p.protocol.Is, p.weights.Name, fix)...), nil
}

// givenMatrix returns the weights in the scenario or, repaired, those in a file. The
// fault, if any, names a sum in the file that is beyond repair.
func givenMatrix(p *parts, file *graphfile.Weights, warn func(string)) (matrix [][]float64, fault string, err error) {
	if file == nil {
		matrix, err = spec.Decode[[][]float64](p.weights.Values, "matrix")
		return matrix, "", err
	}
	matrix, note, fault := file.Repaired(p.protocol.Is.Needs.Weights)
	if note != "" {
		warn(note)
	}
	return matrix, fault, nil
}

// adviseOnMatrix says what to do about a file whose sums are not those needed.
func adviseOnMatrix(fault, path string, has, need network.Stochastic) string {
	if has != 0 && need != network.Doubly {
		return fault + ". Entry [i][j] is the weight that i gives to j, so the file may need transposing"
	}
	return fmt.Sprintf("%s. Correct it, or take only its links with -graph %s", fault, path)
}

// checkSymmetricRule refuses a rule that is meant for undirected graphs on a
// directed one, unless that is so even that the weights are doubly stochastic.
func checkSymmetricRule(net *network.Network, rule network.Rule, p *parts) []string {
	symmetric := []network.Rule{network.Metropolis, network.Laplacian, network.Random}
	if !slices.Contains(symmetric, rule) || net.Undirected() || net.Stochastic() == network.Doubly {
		return nil
	}
	fix := weightFixes[p.protocol.Is.Needs.Weights]
	if p.graph.Values.Number("keep") < 1 {
		fix += "; arcs that fail under keep upset any balance"
	}
	return []string{fmt.Sprintf("%s weights are doubly stochastic only on an undirected graph, or where they balance at every agent, and on this directed graph they do not: %s",
		p.weights.Name, fix)}
}

// generateGraph draws a graph, and reports whether it is connected.
func generateGraph(graph part[catalog.Topology], agents int, seed uint64) (frames []*network.Graph, connected bool) {
	for draw := 0; draw < draws && !connected; draw++ {
		frames = graph.Is.Generate(graph.Values, agents, random.New(seed, "graph").At(draw).Rand())
		connected = frames[0].Connected() // so is the whole graph, then
	}
	return frames, connected
}

// explicitNetwork returns the network of a matrix, which must fit any frames.
func explicitNetwork(matrix [][]float64, frames []*network.Graph, keep float64) (*network.Network, []string, error) {
	net, err := network.Explicit(matrix)
	if err == nil && frames != nil {
		err = checkSupport(net.Graph(), frames, keep)
	}
	if err != nil {
		return nil, nil, err
	}
	for i := range matrix {
		if matrix[i][i] == 0 {
			return net, []string{fmt.Sprintf("every agent must hear itself, but entry [%d][%d] of the weights is 0: make the diagonal positive", i, i)}, nil
		}
	}
	return net, nil, nil
}

// checkSupport checks that a matrix gives weight only to links that are always up.
func checkSupport(support *network.Graph, frames []*network.Graph, keep float64) error {
	if keep < 1 {
		return errors.New("an explicit matrix is fixed, so links cannot fail: leave keep out, or use a weight rule")
	}
	for k, frame := range frames {
		for i := range support.Agents() {
			for _, j := range support.In(i) {
				if _, ok := frame.Arc(int(j), i); !ok {
					return fmt.Errorf("entry [%d][%d] is positive, but frame %d of the graph has no link from %d to %d: add the link, or leave the graph out", i, j, k, j, i)
				}
			}
		}
	}
	return nil
}

// disconnected says that the graph is not connected, and how to mend it. If there
// is a doubt about its file, the reading is the likelier cause.
func disconnected(p *parts, net *network.Network, frames int, doubt string) string {
	if doubt != "" {
		return fmt.Sprintf("the graph's file may be misread, since some of its nodes cannot reach others. %s. If the reading is right, keep the largest component with -graph %s", doubt, withLargest(p.graph))
	}
	how, fix := "connected", "add links"
	if !net.Undirected() {
		how = "strongly connected"
	}
	if frames > 1 {
		how += ", even over all its frames"
	}
	if p.graph.Name == "file" {
		fix = fmt.Sprintf("keep its largest component with -graph %s", withLargest(p.graph))
	} else if p.graph.Is.Generate != nil && !catalog.IsMatrix(p.weights.Part) {
		fix = fmt.Sprintf("none of %d draws of %s was, so make it denser", draws, p.graph)
	}
	return fmt.Sprintf("the graph is not %s: %s", how, fix)
}

// checkNeeds returns the protocol's needs that the network does not meet.
func checkNeeds(net *network.Network, protocol protocols.Protocol, rule, fix string) (breaks []string) {
	need := protocol.Needs.Weights
	if need == 0 && !protocol.Needs.AnyGraph && (!net.Fixed() || !net.Undirected()) {
		breaks = append(breaks, protocol.Name+" needs a fixed, undirected graph: use one such as -graph ring, without keep")
	}
	if has := net.Stochastic(); has&need != need {
		breaks = append(breaks, fmt.Sprintf("%s needs %v stochastic weights, and %s weights on this graph are %v stochastic: %s", protocol.Name, need, rule, has, fix))
	}
	return breaks
}

func withLargest(file part[catalog.Topology]) string {
	text := "file:path=" + file.Values.Text("path")
	for _, param := range file.Params {
		if param.Name != "path" && param.Default == "" && file.Values.Has(param.Name) {
			text += "," + param.Name + "=" + file.Values.Text(param.Name)
		}
	}
	return text + ",largest=true"
}
