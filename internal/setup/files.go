package setup

import (
	"context"
	"slices"

	"github.com/sotto/sotto/internal/catalog"
	"github.com/sotto/sotto/internal/dataset"
	"github.com/sotto/sotto/internal/graphfile"
	"github.com/sotto/sotto/internal/input"
	"github.com/sotto/sotto/scenario"
)

// given is the graph, the weights and the rows that the user gave, if any.
type given struct {
	graph   catalog.Loaded
	weights *graphfile.Weights // nil unless they are in a file
	data    *dataset.Split     // not yet dealt
}

// readScenario parses every key, and reads the files that they name.
func readScenario(ctx context.Context, s scenario.Scenario, options Options) (p *parts, g given, err error) {
	if p, err = readParts(s, options); err != nil {
		return nil, g, err
	}
	if load := p.graph.Is.Load; load != nil {
		if g.graph, err = load(ctx, p.graph.Values, p.scenario.N, &options.Files.graphs); err != nil {
			return nil, g, input.About("graph", err)
		}
	}
	warnings := g.graph.Warnings
	if p.weights.Name == "file" {
		if g.weights, err = catalog.LoadWeights(ctx, p.weights.Values, &options.Files.weights); err != nil {
			return nil, g, input.About("weights", err)
		}
		warnings = slices.Concat(warnings, g.weights.Warnings)
	}
	source, err := readRows(ctx, p, options.Files)
	if err != nil {
		return nil, g, err
	}
	if source != nil {
		warnings = slices.Concat(warnings, source.Warnings)
	}
	for _, warning := range warnings {
		options.Warn(warning)
	}
	g.weights = matchWeights(g, options.Warn)
	if source == nil {
		return p, g, ctx.Err()
	}
	if p.byClasses && source.Multiclass() {
		if err := source.CheckClasses(); err != nil {
			return nil, g, input.About("data", err)
		}
		s.Problem = catalog.Softmax
		return readScenario(ctx, s, options) // which finds the files in the cache
	}
	if g.data, err = splitRows(ctx, p, source, options.Warn); err != nil {
		return nil, g, err
	}
	g.data = matchOwners(g, options.Warn)
	return p, g, ctx.Err()
}
