package sim

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sotto/sotto/actor"
	"github.com/sotto/sotto/adversary"
	"github.com/sotto/sotto/mailbox"
	"github.com/sotto/sotto/network"
	"github.com/sotto/sotto/problem"
	"github.com/sotto/sotto/protocols"
)

// truth is the gradients that one victim took, and where. Its agent alone writes it.
type truth struct{ gradients, points adversary.Series }

func newTruth(rounds, dim int) *truth {
	return &truth{adversary.Series{Width: dim, Values: make([]float64, rounds*dim)}, adversary.Series{Width: dim, Values: make([]float64, rounds*dim)}}
}

func (t *truth) holds(round int) bool { return round >= 0 && round < t.gradients.Len() }

// objective returns f, with its gradients noted if the agent is a victim.
func (w *watch) objective(agent int, f problem.Objective) problem.Objective {
	if w == nil || w.truths[agent] == nil {
		return f
	}
	return &notedObjective{f, w.truths[agent]}
}

type notedObjective struct {
	problem.Objective
	*truth
}

func (n *notedObjective) Gradient(round int, x, g []float64) {
	if n.Objective.Gradient(round, x, g); n.holds(round) {
		copy(n.gradients.At(round), g)
		copy(n.points.At(round), x)
	}
}

// proximal returns the solver, with the gradient at each minimiser noted if the agent is a victim.
func (w *watch) proximal(agent int, solver problem.Proximal) problem.Proximal {
	if w == nil || w.truths[agent] == nil {
		return solver
	}
	return &notedProximal{solver, w.plan.setting.Problem.Objective(agent), w.truths[agent]}
}

type notedProximal struct {
	problem.Proximal
	f problem.Objective
	*truth
}

func (n *notedProximal) Solve(round int, quad float64, linear, x []float64) error {
	err := n.Proximal.Solve(round, quad, linear, x)
	if n.holds(round) {
		n.f.Gradient(round, x, n.gradients.At(round))
		copy(n.points.At(round), x)
	}
	return err
}

// shadowPrograms has the marginal costs of lyapunov's victims noted.
func (w *watch) shadowPrograms() {
	s, machines := w.plan.setting, w.plan.config.Machines
	if w.plan.protocol.name != "lyapunov" {
		return
	}
	for _, i := range w.victims {
		local := s.Program.Local(i)
		b, vector := local.Bounds(), func(size int) []float64 { return make([]float64, size) }
		machines[i] = &notedProgram{
			Machine: machines[i], Averager: machines[i].(protocols.Averager), truth: w.truths[i], local: local,
			rate: 2 / s.Params.Number("v"), slack: s.Params.Bool("slack"), shift: s.Program.Shift(), b: b, u: vector(len(b)), f: vector(len(b)),
			v: vector(local.Size()), sum: vector(local.Size()), slope: vector(local.Size()),
		}
	}
}

// notedProgram notes the gradient in x of g_k + (2/V)·U_kᵀf_k at each choice of
// (x, p). It reads the choices off the time average, and keeps a copy of the queue U.
type notedProgram struct {
	actor.Machine
	protocols.Averager
	*truth
	local          *problem.Local
	rate           float64 // 2/V
	slack          bool
	shift, b, u, f []float64
	v, sum, slope  []float64
}

func (n *notedProgram) Receive(t actor.Tick, in *mailbox.View) {
	if n.Machine.Receive(t, in); t.Phase != 0 || !n.holds(t.Round) {
		return
	}
	n.Average(n.v)
	floats.Scale(float64(t.Round+1), n.v)
	floats.Sub(n.v, n.sum)
	floats.Add(n.sum, n.v)
	n.local.CostGradient(n.v, n.slope)
	g, size := n.gradients.At(t.Round), 0.0
	for k := range g {
		price := n.rate * n.priceSlope(k)
		g[k], size = n.slope[k]+price, size+math.Abs(n.slope[k])+math.Abs(price)+math.Abs(n.v[k])
		n.points.At(t.Round)[k] = n.v[k] + n.shift[k]
	}
	if floats.Norm(g, 1) < 1e-8*size { // only the rounding of this reading
		clear(g)
	}
	n.local.Constraints(n.v, n.f)
	for k, b := range n.b {
		if n.slack {
			b += 1 / math.Sqrt(float64(1+t.Round))
		}
		n.u[k] = max(n.u[k]-b, 0) + n.f[k] // Neely's (7)
	}
}

// priceSlope returns the slope of Uᵀf along a coordinate, by a central difference.
func (n *notedProgram) priceSlope(k int) float64 {
	x := n.v[k]
	at := func(value float64) float64 {
		n.v[k] = value
		n.local.Constraints(n.v, n.f)
		n.v[k] = x
		return floats.Dot(n.u, n.f)
	}
	h := 1e-5 * (1 + math.Abs(x))
	return (at(x+h) - at(x-h)) / (2 * h)
}

// truthOf returns the truth of the first rounds, about all that a guess is about.
func (w *watch) truthOf(victim, rounds int, guess adversary.Guess) adversary.Guess {
	noted := w.truths[victim]
	t := adversary.Guess{Gradients: noted.gradients.First(rounds), Points: noted.points.First(rounds), Secrets: map[string][]float64{}}
	for name := range guess.Secrets {
		t.Secrets[name] = w.plan.secret(name, victim, rounds)
	}
	if data, ok := w.plan.setting.Problem.(*problem.Empirical); ok && (guess.Row != nil || wantsRow(w.attack.is, w.access)) {
		if w.access&adversary.OtherRows != 0 {
			guess.Row = nil // the first row is the one at stake
		}
		t.Row = nearestRow(data.Rows(victim), guess.Row)
	}
	return t
}

// secret returns the true value of what an attack may guess by that name, or nil.
func (p *Plan) secret(name string, agent, rounds int) (values []float64) {
	s, needs := p.setting, p.protocol.is.Needs
	switch {
	case name == "kappa" && needs.Kappa:
		return p.replay(p.kappa, agent, rounds)
	case name == "sigma" && needs.Sigma:
		return p.replay(p.sigma, agent, rounds)
	case name == "weights" && s.Network.Fixed():
		return weightsOf(s.Network, agent)
	case name == "eta":
		first, growth, limit, ok := p.penalty(agent)
		for t := 0; ok && t < rounds; t++ {
			values = append(values, min(first*math.Pow(growth, float64(t)), limit))
		}
	case name == "c" && p.protocol.name == "async-hetero", name == "coupling" && p.protocol.name == "state-decomposition":
		if s.Params.Bool("redraw") {
			return nil
		}
		if values = []float64{s.Params.For(agent, name)}; !s.Params.Has(name) { // the protocol's own draw
			values[0] = s.Network.LeastSelfWeight(agent) * (0.3 + 0.6*protocols.Agent{Setting: s, ID: agent}.Rand(name).Float64())
		}
	}
	return values
}

// replay returns an agent's bits of a schedule.
func (p *Plan) replay(of part[scheduleMaker], agent, rounds int) []float64 {
	schedule, _ := p.schedule(of) // it was built once before
	values, bit := make([]float64, rounds), make([]bool, 1)
	for t := range values {
		if schedule.Fill(t, agent, bit); bit[0] {
			values[t] = 1
		}
	}
	return values
}

func weightsOf(net *network.Network, agent int) []float64 {
	w, row := net.Cursor().At(0), make([]float64, net.Graph().Agents())
	from, weights := w.Row(agent)
	for k, j := range from {
		row[j] = weights[k]
	}
	row[agent] = w.Self[agent]
	return row
}

// nearestRow returns the row at the least angle to a direction, or the first if there is none.
func nearestRow(rows problem.Rows, direction []float64) []float64 {
	nearest, best := 0, 0.0
	for r := 0; direction != nil && r < len(rows.Labels); r++ {
		values, dot := rows.Value[rows.Start[r]:rows.Start[r+1]], 0.0
		for k, v := range values {
			dot += v * direction[rows.Index[rows.Start[r]+k]]
		}
		if along := math.Abs(dot) / floats.Norm(values, 2); along > best {
			nearest, best = r, along
		}
	}
	row := make([]float64, rows.Dim)
	for k := rows.Start[nearest]; k < rows.Start[nearest+1]; k++ {
		row[rows.Index[k]] = rows.Value[k]
	}
	return row
}

// reach returns the rank of (b, Ab, …), where b holds the weights that the others
// give one agent and A those that they give each other. Arnoldi's method finds it
// without forming the powers, whose columns soon look alike.
func reach(net *network.Network, agent int) int {
	var w, basis [][]float64
	for i := range net.Graph().Agents() {
		w = append(w, weightsOf(net, i))
	}
	last := make([]float64, len(w))
	for last[agent] = 1; len(basis) < len(w)-1; basis = append(basis, last) {
		next := make([]float64, len(w))
		for i, row := range w {
			next[i] = floats.Dot(row, last)
		}
		next[agent] = 0
		for _, q := range slices.Repeat(basis, 2) {
			floats.AddScaled(next, -floats.Dot(q, next), q)
		}
		size := floats.Norm(next, 2)
		if size < 1e-9 {
			break
		}
		last = floats.ScaleTo(next, 1/size, next)
	}
	return len(basis)
}
