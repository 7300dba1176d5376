package referee

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/sotto/sotto/internal/catalog"
	"github.com/sotto/sotto/internal/opaque"
	"github.com/sotto/sotto/internal/program"
	"github.com/sotto/sotto/internal/replica"
	"github.com/sotto/sotto/internal/setup"
	"github.com/sotto/sotto/internal/wiretap"
	"github.com/sotto/sotto/network"
	"github.com/sotto/sotto/privacy"
	"github.com/sotto/sotto/problem"
	"github.com/sotto/sotto/protocols"
)

// replicaName is that of the attack which runs copies of any protocol.
const replicaName = "replica"

// planReplica fits an attack that runs copies into its budget, and says what that leaves
// out. It is told the victims, if they are named, and the numbers kept of each in a round.
func (t *Threat) planReplica(named []int, held int) (victims []int, rounds int, err error) {
	scene, err := t.scene()
	if err != nil {
		return nil, 0, err
	}
	all, wanted := t.public.Rounds, t.public.Agents-len(slices.Compact(slices.Sorted(slices.Values(t.Members))))
	if t.standsIn && len(t.Members) == 0 && len(named) == 0 {
		if named = scene.Heard(); len(named) == 0 {
			t.warn("the adversary hears no agent")
			return nil, all, nil
		}
	}
	if len(named) > 0 {
		wanted = len(named)
	}
	t.plan = scene.Plan(replica.Request{Rounds: all, Victims: named, Effort: t.effort(), Held: held})
	const more = "; replica:effort=4 multiplies that by 4"
	switch victims, rounds = t.plan.Victims, t.plan.Rounds; {
	case wanted == 0:
		t.warn("every agent belongs to the adversary, so there is no victim")
	case len(victims) == 0:
		t.warn("the attack has no victim, because two rounds of this run are past its budget" + more)
	case len(victims) < wanted:
		t.warn(fmt.Sprintf("the attack covers only the nearest %d of %d honest agents and the first %d rounds, to stay within its budget%s", len(victims), wanted, rounds, more))
	case rounds < all:
		t.warn(fmt.Sprintf("the attack covers only the first %d rounds, to stay within its budget%s", rounds, more))
	}
	if len(victims) == 0 {
		t.plan, rounds = nil, all
	}
	return victims, rounds, nil
}

// newTape returns the tape of an attack that runs copies, or nil.
func (t *Threat) newTape() *replica.Tape {
	if t.plan == nil {
		return nil
	}
	t.copier.setting.Noise = t.run.Setting.Noise // dp own settles it only once the adversary is placed
	return t.plan.NewTape()
}

// patience returns how long an attack may take by default. One that keeps to a budget
// of work gets far longer than it needs, so that a busy machine does not change its score.
func (t *Threat) patience() time.Duration {
	if t.plan == nil {
		return defaultPatience
	}
	return time.Duration(10 * max(t.effort(), 1) * float64(defaultPatience))
}

// effort returns that parameter of replica, which the attack is or builds on.
func (t *Threat) effort() float64 {
	if t.attack.Name == replicaName {
		return t.attack.Values.Number("effort")
	}
	if base, err := catalog.Parse(t.attack.Values.Text("on"), catalog.Attacks(nil)); err == nil && base.Name == replicaName {
		return base.Values.Number("effort")
	}
	return 1
}

// scene returns what an attack that runs copies is told.
func (t *Threat) scene() (*replica.Scene, error) {
	run, s := t.run, t.run.Setting
	c, err := newCopier(t)
	if t.copier = c; err != nil {
		return nil, err
	}
	scene := &replica.Scene{
		Agents: s.Agents, Dim: s.Dim, Round: fieldsOf(run.Protocol, s.Network, s.Dim), Sees: t.Links, Members: t.Members,
		Noise: gradientNoise(run), Copy: c.copy, Unmet: c.unmet,
	}
	if start := run.Scenario.Init; start == "zero" || start == catalog.HeNormal {
		scene.Start = slices.Clone(run.StartingPoints()[:s.Dim])
	}
	scene.Calls, scene.FirstCalls = calls(run.Protocol)
	scene.Work = work(run.Protocol, scene)
	if _, free := s.Set.(problem.Everywhere); !free {
		scene.Project = s.Set.Project
	}
	return scene, nil
}

// gradientNoise returns the deviation of dp's noise in one coordinate of a gradient.
func gradientNoise(run *setup.Run) float64 {
	switch run.Mechanism.(type) {
	case nil:
		return 0
	case privacy.Laplace:
		return math.Sqrt2 * run.Noise
	}
	_, noise := run.GradientSizes()
	return noise
}

// fieldsOf returns the layout of each exchange. A payload that is declared by its
// width alone is taken to be its vectors, and then its other numbers.
func fieldsOf(p protocols.Protocol, net *network.Network, dim int) []replica.Exchange {
	agents := net.Graph().Agents()
	declared := make([]replica.Exchange, len(p.Sizes(agents, dim)))
	if p.Payload == nil {
		width := p.PayloadWidth(agents, dim)
		count := min(max(p.PayloadWidth(agents, dim+1)-width, 0), width/dim)
		declared[0].Payload = append(slices.Repeat([]int{replica.Vector}, count), width-count*dim)
	}
	for _, f := range p.Payload {
		e, size := &declared[min(f.Exchange, len(declared)-1)], f.Numbers(agents, dim)
		if f.Size == protocols.Vector {
			size = replica.Vector
		}
		if f.PerLink {
			e.Part = append(e.Part, size)
		} else {
			e.Payload = append(e.Payload, size)
		}
	}
	var round []replica.Exchange
	for k, e := range p.Exchanges(net, dim) {
		round = append(round, declared[min(k, len(declared)-1)])
		round[k].Network = e.Network
	}
	return round
}

// calls returns how many gradients and local solves an agent takes in a round, and at the start.
func calls(p protocols.Protocol) (each, first int) {
	switch e := opaque.Open(p.Equations); {
	case p.Needs.Oracle == protocols.Nothing:
		return 0, 0
	case e != nil:
		return e.Round.Count(program.Grad) + e.Round.Count(program.Prox), e.Start.Count(program.Grad) + e.Start.Count(program.Prox)
	}
	return max(p.Needs.GradientsPerRound, 1), p.Needs.ExtraGradients
}

// work estimates the arithmetic of a round, for one coordinate.
func work(p protocols.Protocol, scene *replica.Scene) (sum float64) {
	const perAgent, perDraw = 10, 25
	agents, arcs := float64(scene.Agents), float64(scene.Round[0].Network.Graph().Arcs())
	for _, e := range scene.Round {
		sum += float64(len(e.Payload)+3*len(e.Part))*float64(e.Network.Graph().Arcs()) + perAgent*agents
	}
	if p.Equations == nil {
		return sum
	}
	for _, op := range opaque.Open(p.Equations).Round.Ops {
		count := agents
		if op.Shape.Is(program.PerLink) {
			count = arcs
		}
		if op.Code.Draws() {
			count *= perDraw
		}
		if op.Shape.Is(program.Vector) {
			sum += count
		}
	}
	return sum
}

func seesAll(seen wiretap.Links, g *network.Graph) bool {
	for i := range g.Agents() {
		if slices.ContainsFunc(g.In(i), func(j int32) bool { return !seen(int(j), i) }) {
			return false
		}
	}
	return true
}
