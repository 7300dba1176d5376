package setup

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sotto/sotto/internal/dataset"
	"github.com/sotto/sotto/internal/graphfile"
	"github.com/sotto/sotto/internal/textfile"
)

// matchWeights gives each row of a labelled matrix to the graph's node of that name.
// Where the names differ, it says how they are paired.
func matchWeights(g given, warn func(string)) *graphfile.Weights {
	nodes := g.graph.Names
	if g.weights == nil || len(nodes) != g.weights.Size { // fixSize refuses counts that differ
		return g.weights
	}
	if g.weights.Labelled {
		if agents, ok := placesByName(g.weights.Names, nodes); ok {
			return g.weights.Renumber(agents)
		}
	}
	if g.weights.Labelled || hasWords(nodes) {
		warn(fmt.Sprintf("the rows of %s are not named as the graph's nodes are, so the nodes take them in order: %s. To match them by name, label the matrix with the nodes' names",
			g.weights.Path, firstPairs(nodes, "takes row", g.weights.Names)))
	}
	return g.weights
}

// matchOwners gives each value of the partition's column to the node of that name.
// The nodes keep their numbers. Where the names differ, it says how they are paired.
func matchOwners(g given, warn func(string)) *dataset.Split {
	owners, nodes, of := g.data.Summary.Owners, g.graph.Names, "graph's nodes"
	if g.weights != nil && g.weights.Labelled && (nodes == nil || !hasWords(nodes) && hasWords(g.weights.Names)) {
		nodes, of = g.weights.Names, "weights' rows"
	}
	if owners == nil || len(nodes) != len(owners) { // fixSize refuses counts that differ
		return g.data
	}
	if agents, ok := placesByName(owners, nodes); ok {
		return g.data.Renumber(agents)
	}
	warn(fmt.Sprintf("the %s are not named as the values of the partition's column are, so they take those in sorted order: %s. To match them by name, spell them alike in both files",
		of, firstPairs(nodes, "holds", owners)))
	return g.data
}

// firstPairs says, for the first few nodes, which name each is paired with.
func firstPairs(nodes []string, verb string, names []string) string {
	const shown = 5
	var pairs []string
	for i, node := range nodes[:min(len(nodes), shown)] {
		pairs = append(pairs, textfile.Quote(node)+" "+verb+" "+textfile.Quote(names[i]))
	}
	if len(nodes) > shown {
		pairs = append(pairs, "and so on")
	}
	return strings.Join(pairs, ", ")
}

// placesByName returns where each name stands among the nodes: as it is spelt, or failing that in any letter case.
func placesByName(names, nodes []string) (places []int, ok bool) {
	if places, ok = placesAmong(names, nodes, strings.TrimSpace); ok {
		return places, true
	}
	return placesAmong(names, nodes, textfile.Fold)
}

func hasWords(names []string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return !textfile.IsNumber(name) })
}

// placesAmong returns where each name stands among the others, if each has a place of its own.
func placesAmong(names, others []string, spelling func(string) string) (places []int, ok bool) {
	free := make(map[string]int, len(others))
	for i, other := range others {
		free[spelling(other)] = i
	}
	for _, name := range names {
		place, found := free[spelling(name)]
		if !found {
			return nil, false
		}
		delete(free, spelling(name))
		places = append(places, place)
	}
	return places, true
}
