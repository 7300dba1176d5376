package machine

import (
	"math"
	"math/rand/v2"

	"github.com/sotto/sotto/internal/kernel"
	"github.com/sotto/sotto/internal/program"
	"github.com/sotto/sotto/internal/random"
	"github.com/sotto/sotto/privacy"
)

// longVector is the length from which a kernel repays its call.
const longVector = 32

// run carries out instructions, on one link's frame where they are per link.
func (m *machine) run(list []instruction, link int) {
	slab := m.slab
	number := func(r *register) *float64 { return &slab[r.at+link*r.stride] }
	vector := func(r *register, size int) []float64 { return slab[r.at+link*r.stride:][:size] }
	for k := range list {
		in := &list[k]
		args, size := &in.args, in.dst.size
		switch in.kind {
		case addNumbers:
			*number(&in.dst) = *number(&args[0]) + *number(&args[1])
		case subtractNumbers:
			*number(&in.dst) = *number(&args[0]) - *number(&args[1])
		case multiplyNumbers:
			*number(&in.dst) = *number(&args[0]) * *number(&args[1])
		case divideVector:
			dst, u, a := vector(&in.dst, size), vector(&args[0], size), *number(&args[1])
			for c := range dst {
				dst[c] = u[c] / a
			}
		case combine1:
			dst, a, u := vector(&in.dst, size), in.signs[0]**number(&args[0]), vector(&args[1], size)
			for c := range dst {
				dst[c] = a * u[c]
			}
		case combine2:
			dst, a, u := vector(&in.dst, size), in.signs[0]**number(&args[0]), vector(&args[1], size)
			b, v := in.signs[1]**number(&args[2]), vector(&args[3], size)
			if size >= longVector {
				kernel.Combine(dst, a, u, b, v)
				continue
			}
			for c := range dst {
				dst[c] = a*u[c] + b*v[c]
			}
		case combine3:
			dst, a, u := vector(&in.dst, size), in.signs[0]**number(&args[0]), vector(&args[1], size)
			b, v := in.signs[1]**number(&args[2]), vector(&args[3], size)
			d, w := in.signs[2]**number(&args[4]), vector(&args[5], size)
			for c := range dst {
				dst[c] = a*u[c] + b*v[c] + d*w[c]
			}
		case copyValue:
			copy(vector(&in.dst, size), vector(&args[0], size))
		case gradient:
			m.objective.Gradient(int(slab[atTime]), vector(&args[0], size), vector(&in.dst, size))
		case arithmetic:
			m.arithmetic(in, link)
		case function:
			m.function(in, link)
		case compressedTo:
			*number(&in.dst) = float64(compressedBytes(in.op.Code, m.plan.dim, limits[in.op.Code].clamp(*number(&args[0]))))
		case eachLink:
			for link := range m.neighbours {
				m.run(in.body, link)
			}
		}
	}
}

func (m *machine) arithmetic(in *instruction, link int) {
	dst, a, b := m.at(in.dst, link), m.at(in.args[0], link), m.at(in.args[len(in.op.Args)-1], link)
	for c := range dst {
		dst[c] = in.op.Code.Apply(a[min(c, len(a)-1)], b[min(c, len(b)-1)])
	}
}

func (m *machine) function(in *instruction, link int) {
	op, dst, s := in.op, m.at(in.dst, link), m.setting
	switch op.Code {
	case program.Constant:
		dst[0] = op.Value
	case program.Param:
		dst[0] = s.Params.For(m.id, m.plan.program.Params[op.Index])
	case program.Rounds:
		dst[0] = float64(s.Rounds)
	case program.Agents:
		dst[0] = float64(s.Agents)
	case program.Zero:
		clear(dst)
	case program.Total:
		clear(dst)
		for link := range m.neighbours {
			kernel.Axpy(dst, 1, m.at(in.args[0], link))
		}
	case program.Uniform:
		lo, hi := m.at(in.args[0], link)[0], m.at(in.args[1], link)[0]
		dst[0] = lo + (hi-lo)*m.key(m.uniform, op, link).Uniform()
	case program.Normal:
		scale, r := m.amount(in, link), m.stream(op, link)
		for c := range dst {
			dst[c] = scale * r.NormFloat64()
		}
	case program.Laplace:
		scale := m.amount(in, link)
		clear(dst)
		privacy.AddLaplace(dst, scale, m.stream(op, link))
	default:
		amount := m.amount(in, link)
		copy(dst, m.at(in.args[0], link))
		if !m.copy.leavesOut(op) {
			m.transform(op, link, dst, amount)
		}
	}
}

// transform applies a function of a vector to v.
func (m *machine) transform(op *program.Op, link int, v []float64, amount float64) {
	switch op.Code {
	case program.Prox:
		m.prox(op, v, amount)
	case program.Project:
		m.setting.Set.Project(v)
	case program.Shrink:
		for c, value := range v {
			v[c] = math.Copysign(max(math.Abs(value)-amount, 0), value)
		}
	case program.Clip:
		privacy.Clip(v, 2, amount)
	case program.Clip1:
		privacy.Clip(v, 1, amount)
	case program.TopK:
		topK(v, kept(amount, len(v)), m.own(m.plan.scratch))
	case program.RandK:
		randK(v, kept(amount, len(v)), m.stream(op, link))
	case program.Sign:
		sign(v)
	case program.Quantize:
		quantize(v, amount, m.stream(op, link))
	}
}

// prox starts from the last solution, which is nearer than v once a run settles.
func (m *machine) prox(op *program.Op, v []float64, r float64) {
	quad, linear, solution := 1/r, m.own(m.plan.scratch), m.own(m.plan.solution)
	if math.IsInf(quad, 1) {
		return
	}
	for c, value := range v {
		if linear[c] = -quad * value; math.IsNaN(linear[c]) || math.IsInf(linear[c], 0) {
			return // the run has diverged, and v shows it
		}
	}
	if err := m.proximal.Solve(m.round(), quad, linear, solution); err != nil {
		m.warn(op, "was not always solved exactly, so the estimates are approximate: a smaller r makes it easier")
	}
	copy(v, solution)
}

func (m *machine) round() int { return int(m.slab[atTime]) }

func (m *machine) neighbour(op *program.Op, link int) int {
	if !op.Shape.Is(program.PerLink) {
		return 0
	}
	return int(m.neighbours[link])
}

// stream returns the random numbers of one draw.
func (m *machine) stream(op *program.Op, link int) *rand.Rand {
	return m.streamOf(m.key(m.noise, op, link))
}

func (d *draws) streamOf(key random.Key) *rand.Rand {
	d.source.Seed(uint64(key), uint64(key.At(0)))
	return d.rand
}
