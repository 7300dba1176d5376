package sim

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sotto/sotto/actor"
	"github.com/sotto/sotto/mailbox"
	"github.com/sotto/sotto/problem"
	"github.com/sotto/sotto/protocols"
)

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
