package sim

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"

	"github.com/sotto/sotto/adversary"
	"github.com/sotto/sotto/metrics"
	"github.com/sotto/sotto/network"
	"github.com/sotto/sotto/problem"
	"github.com/sotto/sotto/protocols"
)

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

// trueRow returns the row that a guess is scored against, or nil if there is no fair score.
func (w *watch) trueRow(victim int, guess []float64) []float64 {
	const mostLuck = 0.01
	data, onData := w.plan.setting.Problem.(*problem.Empirical)
	if !onData {
		return nil
	}
	targets := 0
	for _, i := range w.victims {
		targets += data.Size(i)
	}
	if w.access&adversary.OtherRows != 0 {
		targets, guess = len(w.victims), nil // the first row is the one at stake
	}
	if float64(targets)*luck(data.Dim()) > mostLuck {
		w.plan.warn("the rows are not scored, because in so few dimensions a blind guess may match one: use more columns, or fewer rows or victims")
		return nil
	}
	return nearestRow(data.Rows(victim), guess)
}

// luck returns the chance that a random direction counts as a copy of a given row.
// The squared sine of the angle between them has a beta distribution.
func luck(dim int) float64 {
	if dim == 1 {
		return 1
	}
	return mathext.RegIncBeta(float64(dim-1)/2, 0.5, metrics.Within*metrics.Within)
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
