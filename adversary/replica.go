package adversary

import (
	"context"

	"github.com/sotto/sotto/internal/opaque"
	"github.com/sotto/sotto/spec"
)

// The attack on any protocol, whose work is done in package internal/replica.
var replicaAttack = Attack{
	Name: "replica",
	Doc:  "run copies of the protocol, and solve for the gradients or starting points that explain the view",
	Params: []spec.Param{
		{Name: "effort", Default: "1", Range: spec.Above(0).AtMost(32), Doc: "multiplies its budget of work, and above 1 that of memory"},
	},
	Prepare: func(Public, spec.Values) (Access, error) { return Copies, nil },
	Infer: func(ctx context.Context, v *View) (Guess, error) {
		g, err := opaque.Open(v.Replica).Guess(ctx, v.Victim)
		return Guess{Gradients: Series{v.Dim, g.Gradients}, Points: Series{v.Dim, g.Points}, Unmet: g.Unmet}, err
	},
}
