package sim

import (
	"errors"
	"fmt"
	"slices"

	"github.com/sotto/sotto/internal/random"
	"github.com/sotto/sotto/network"
	"github.com/sotto/sotto/spec"
)

var weightRules = []choice[network.Rule]{
	kind("metropolis", "1/(1 + the larger degree of the two ends); doubly stochastic, undirected", network.Metropolis),
	kind("laplacian", "1/(1 + the largest degree); doubly stochastic, undirected", network.Laplacian),
	kind("random", "random, positive and symmetric; doubly stochastic, undirected", network.Random),
	kind("out-degree", "1/(1 + the sender's out-degree); column stochastic", network.OutDegree),
	kind("in-degree", "1/(1 + the receiver's in-degree); row stochastic", network.InDegree),
	kind("explicit", "a fixed matrix, which also gives the graph if that is absent", network.Unit,
		spec.Param{Name: "matrix", Type: spec.Array, Doc: "n × n; entry [i][j] is the weight that i gives to j"}),
}

// The default graph and weights, and how to get such weights, by the sums that must be 1.
var (
	defaultGraphs  = [...]string{0: "ring", network.Rows: "digraph", network.Columns: "digraph", network.Doubly: "er"}
	defaultWeights = [...]string{0: "metropolis", network.Rows: "in-degree", network.Columns: "out-degree", network.Doubly: "metropolis"}
	weightFixes    = [...]string{
		network.Rows:    "use -weights in-degree",
		network.Columns: "use -weights out-degree",
		network.Doubly:  "use -weights metropolis on an undirected graph, or a push-sum protocol on a directed one",
	}
)

// draws is how often a random graph is drawn before its not being connected
// is taken to be the fault of its parameters.
const draws = 10

// buildNetwork builds the graph and weights, and checks them against the protocol.
func (p *Plan) buildNetwork() error {
	if p.weights.name == "explicit" {
		return about("weights", p.buildExplicitNetwork())
	}
	connected := p.generateGraph()
	rule := p.weights.is
	if p.protocol.is.Needs.Weights == 0 {
		rule = network.Unit
	}
	p.setting.Network = network.New(p.frames, p.graph.Number("keep"), rule, p.setting.Seed)
	if symmetric := []network.Rule{network.Metropolis, network.Laplacian, network.Random}; slices.Contains(symmetric, rule) && !p.setting.Network.Undirected() {
		p.breaks("%s weights are doubly stochastic only on an undirected graph, and this one is directed: %s",
			p.weights.name, weightFixes[p.protocol.is.Needs.Weights])
	}
	p.checkNetwork(connected)
	return nil
}

// generateGraph draws the graph, unless it was loaded, and reports whether it
// is known to be connected.
func (p *Plan) generateGraph() bool {
	if p.frames != nil {
		return false
	}
	for draw := range draws {
		g := p.graph.is.generate(p.graph.Values, p.setting.Agents, random.New(p.setting.Seed, "graph").At(draw).Rand())
		if p.frames = []*network.Graph{g}; g.Connected() {
			return true
		}
	}
	return false
}

func (p *Plan) buildExplicitNetwork() error {
	matrix, err := spec.Decode[[][]float64](p.weights.Values, "matrix")
	if err != nil {
		return err
	}
	net, err := network.Explicit(matrix)
	if err != nil {
		return err
	}
	if p.scenario.Graph != "" {
		p.generateGraph()
		if err := checkSupport(net.Graph(), p.frames, p.graph.Number("keep")); err != nil {
			return err
		}
	}
	for i := range matrix {
		if matrix[i][i] == 0 {
			p.breaks("every agent must hear itself, but entry [%d][%d] of the weights is 0: make the diagonal positive", i, i)
			break
		}
	}
	p.setting.Network = net
	p.checkNetwork(false)
	return nil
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

func (p *Plan) checkNetwork(connected bool) {
	net, name, need := p.setting.Network, p.protocol.name, p.protocol.is.Needs.Weights
	if !connected && !net.Graph().Connected() {
		how, fix := "connected", "add links"
		if !net.Undirected() {
			how = "strongly connected"
		}
		if len(p.frames) > 1 {
			how += ", even over all its frames"
		}
		if p.graph.name == "file" {
			fix = fmt.Sprintf("keep its largest component with -graph %s", withLargest(p.graph.Values))
		} else if p.graph.is.generate != nil && p.weights.name != "explicit" {
			fix = fmt.Sprintf("none of %d draws of %s was, so make it denser", draws, p.graph)
		}
		p.breaks("the graph is not %s: %s", how, fix)
	}
	if need == 0 && (!net.Fixed() || !net.Undirected()) {
		p.breaks("%s needs a fixed, undirected graph: use one such as -graph ring, without keep", name)
	}
	if has := net.Stochastic(); has&need != need {
		p.breaks("%s needs %v stochastic weights, and %s weights on this graph are %v stochastic: %s", name, need, p.weights.name, has, weightFixes[need])
	}
}

func withLargest(file spec.Values) string {
	text := "file:path=" + file.Text("path")
	if file.Has("directed") {
		text += ",directed=" + file.Text("directed")
	}
	return text + ",largest=true"
}
