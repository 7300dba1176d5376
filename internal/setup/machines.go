package setup

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sotto/sotto/actor"
	"github.com/sotto/sotto/internal/input"
	"github.com/sotto/sotto/internal/memory"
	"github.com/sotto/sotto/internal/program"
	"github.com/sotto/sotto/network"
	"github.com/sotto/sotto/privacy"
	"github.com/sotto/sotto/problem"
	"github.com/sotto/sotto/protocols"
)

// prepareProtocol lets the protocol look at the run, and refuses one that breaks
// an assumption, unless it is forced.
func prepareProtocol(protocol protocols.Protocol, s protocols.Setting, force bool) (*protocols.Setting, func(protocols.Agent) actor.Machine, error) {
	newMachine := protocol.New
	if protocol.Prepare != nil {
		var err error
		newMachine, err = protocol.Prepare(&s)
		if _, located := errors.AsType[*program.Error](err); located { // it begins with its file and line
			return nil, nil, err
		} else if err != nil {
			return nil, nil, input.About("protocol", err)
		}
	}
	if len(s.Broken) > 0 && !force {
		return nil, nil, fmt.Errorf("%s. To run all the same, without the protocol's guarantees, add -force", strings.Join(s.Broken, "; and "))
	}
	for _, broken := range s.Broken {
		s.Warn("forced: " + broken)
	}
	return &s, newMachine, nil
}

// Width returns the numbers in a payload.
func (r *Run) Width() int { return r.Protocol.PayloadWidth(r.Setting.Agents, r.Setting.Dim) }

// Phases returns the links of each exchange of a round.
func (r *Run) Phases() []*network.Network {
	var phases []*network.Network
	for _, e := range r.Exchanges() {
		phases = append(phases, e.Network)
	}
	return phases
}

// Witness may wrap an agent's exact objective or solver, to note what they give.
type Witness interface {
	Objective(agent int, f problem.Objective) problem.Objective
	Proximal(agent int, solver problem.Proximal) problem.Proximal
}

// Machines builds every agent's machine from its starting point, which it may
// keep. Each ledger shows what its agent has spent.
func (r *Run) Machines(ctx context.Context, start []float64, w Witness) ([]actor.Machine, []privacy.Ledger, error) {
	memory.MakeRoom(r.Bytes) // a pilot run may have left as much garbage
	s, defend := r.Setting, r.defender()
	if s.Accounted || r.Protocol.Equations != nil { // their machines draw only noise from this seed
		s = new(*s)
		s.Seed = r.noiseSeed
	}
	machines, ledgers := make([]actor.Machine, s.Agents), make([]privacy.Ledger, s.Agents)
	for i := range machines {
		a := protocols.Agent{Setting: s, ID: i, Init: slices.Clip(start[i*s.Dim:][:s.Dim]), Ledger: &ledgers[i]}
		switch r.Protocol.Needs.Oracle {
		case protocols.Gradients:
			a.Objective = defend(i, w.Objective(i, r.objective(i)), a.Ledger)
			if r.Mechanism != nil {
				a.Ledger = new(privacy.Ledger) // the account reported is dp's, which any of the protocol's own must not disturb
			}
		case protocols.Programs:
			a.Local = s.Program.Local(i)
		}
		if set, solves := r.proximalSet(); solves {
			a.Proximal = w.Proximal(i, problem.NewProximal(s.Problem.Objective(i), s.Dim, set))
		}
		if machines[i] = r.newMachine(a); ctx.Err() != nil {
			return nil, nil, ctx.Err()
		}
	}
	return machines, ledgers, nil
}

// proximalSet returns the set over which the agents solve proximal problems, if they do.
func (r *Run) proximalSet() (problem.Set, bool) {
	if r.Protocol.Needs.Prox {
		return problem.Everywhere{}, true
	}
	return r.Setting.Set, r.Protocol.Needs.Oracle == protocols.Minimisers
}
