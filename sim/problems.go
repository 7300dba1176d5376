package sim

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/sotto/sotto/problem"
	"github.com/sotto/sotto/protocols"
	"github.com/sotto/sotto/spec"
)

// family is how a kind of problem comes about.
type family struct {
	// dim is the dimension where nothing else fixes it. Without a parameter of
	// that name, it is the only one.
	dim int
	// agentsIn names the array parameters that have an item for each agent.
	agentsIn []string
	// numbers returns about how many numbers the problem and its solver hold.
	numbers func(v spec.Values, n, dim float64) float64
	build   func(p *Plan, v spec.Values) error
	// onData is set for a model that is fitted to rows.
	onData *fit
}

func dimParam(limit float64, doc string) spec.Param {
	return spec.Param{Name: "dim", Type: spec.Integer, Range: spec.AtLeast(1).AtMost(limit), Doc: doc}
}

func array(name, doc string) spec.Param { return spec.Param{Name: name, Type: spec.Array, Doc: doc} }

func perAgentNumbers(count float64) func(spec.Values, float64, float64) float64 {
	return func(_ spec.Values, n, dim float64) float64 { return count * n * dim }
}

const maxQuadraticDim = 5000

var rateParam = spec.Param{Name: "rate", Default: "100", Range: spec.Above(0), Doc: "rounds in a unit of time"}

var problems = []choice[family]{
	kind("quadratic", "f_i = xᵀQ_i x + d_iᵀx, drawn from the seed unless given", family{
		dim: 5, agentsIn: []string{"q"}, build: buildQuadratic,
		numbers: func(_ spec.Values, n, dim float64) float64 { return (n + 8) * dim * (dim + 1) },
	},
		dimParam(maxQuadraticDim, "that of init if absent, else 5"),
		array("q", "n × dim × dim; each Q + Qᵀ positive semi-definite"),
		array("d", "n × dim")),
	model(problem.Logistic, 40, "log(1 + e^(−yz))"),
	model(problem.LeastSquares, 10, "½(z − y)²"),
	model(problem.LeastAbsolute, 5, "|z − y|"),
	model(problem.Hinge, 10, "max(0, 1 − yz)"),
	kind("tracking", "online: sensors follow three moving targets (Dai et al., 5.1)", family{
		dim: 6, agentsIn: []string{"omega"}, numbers: perAgentNumbers(3), build: buildTracking,
	},
		array("omega", "n × 6 measurement rows; drawn if absent"),
		array("amplitude", "of the three targets; drawn if absent"),
		array("frequency", "of the three targets; drawn if absent"),
		array("phase", "of the three targets; drawn if absent"),
		rateParam),
	kind("sparse-signal", "online: recover a moving sparse signal from noise (Dai et al., 5.2)", family{
		dim: 2, numbers: perAgentNumbers(3), build: buildSparseSignal,
	},
		dimParam(maxDim, "that of init if absent, else 2"),
		spec.Param{Name: "rho", Default: "0.1", Range: spec.AtLeast(0), Doc: "each agent's weight on ‖x‖₁"},
		spec.Param{Name: "noise", Default: "1", Range: spec.AtLeast(0), Doc: "the largest error of a measurement"},
		rateParam),
	kind("moving-classifier", "online: separate points that move in circles (Dai et al., 5.3)", family{
		dim: 3, build: buildMovingClassifier,
		numbers: func(v spec.Values, n, _ float64) float64 { return 8 * n * v.Number("points") },
	},
		spec.Param{Name: "points", Type: spec.Integer, Default: "5", Range: spec.AtLeast(1), Doc: "per agent"},
		spec.Param{Name: "radius", Default: "1", Range: spec.AtLeast(0), Doc: "of the circles"},
		spec.Param{Name: "rho", Default: "1", Range: spec.Above(0), Doc: "weight of ½‖x‖² in the sum"},
		rateParam),
	kind("program", "a convex program with private variables, for lyapunov", family{
		dim: 3, agentsIn: []string{"agents"}, numbers: perAgentNumbers(400), build: buildProgram,
	},
		dimParam(maxQuadraticDim, "public variables; 3 in a generated program"),
		array("agents", "each one's weight, target, linear, matrix, lo, hi, a and b; generated if absent")),
}

// readProblem parses the keys that say what is minimised.
func (p *Plan) readProblem(r *reader) {
	s, protocol := &p.scenario, p.protocol.is
	oracle, fallback := protocol.Needs.Oracle, p.defaults.Problem
	if len(s.Data) > 0 && (oracle == protocols.Gradients || oracle == protocols.Minimisers) {
		fallback = "logistic"
	}
	plugged := p.options.Problem != nil || p.options.Program != nil
	p.problem = read(r, !plugged, "problem", &s.Problem, fallback, problems)
	if oracle == protocols.Nothing && (p.problem.name != "quadratic" || p.problem.Has("q")) {
		p.warn(protocol.Name + " only averages init, and takes nothing from the key problem but its size")
	}
	onData := !plugged && oracle != protocols.Nothing && p.problem.is.onData != nil
	p.readDataKeys(r, onData)

	isProgram := p.problem.name == "program"
	if plugged {
		p.problem.is, isProgram = family{}, p.options.Program != nil
	}
	switch {
	case r.err != nil || oracle == protocols.Nothing:
	case oracle == protocols.Programs && !isProgram:
		r.err = fmt.Errorf("problem: %s solves only convex programs: use -problem program", protocol.Name)
	case oracle != protocols.Programs && isProgram:
		r.err = fmt.Errorf("problem: %s cannot solve a program with private variables: use -protocol lyapunov, or another problem", protocol.Name)
	}
}

// sizeProblem fixes what the problem says of n and dim. It returns the default dim.
func (p *Plan) sizeProblem(agents, dim *size) int {
	if own := p.options.Program; own != nil {
		agents.fix("the program", own.Agents())
		dim.fix("the program", own.Dim())
		return 1
	}
	if own := p.options.Problem; own != nil {
		agents.fix("the problem", own.Agents())
		dim.fix("the problem", own.Dim())
		return 1
	}
	v, is := p.problem.Values, p.problem.is
	for _, name := range is.agentsIn {
		agents.fix("problem", v.Len(name))
	}
	dim.fix("problem", v.Int("dim"))
	if d, err := spec.Decode[[][]float64](v, "d"); err == nil && len(d) > 0 {
		dim.fix("problem", len(d[0]))
	}
	if p.data != nil {
		agents.fix("data", p.data.owners())
		dim.fix("data", p.data.rows.Dim)
	}
	return is.dim
}

func (p *Plan) problemBytes() float64 {
	if p.problem.is.numbers == nil || p.protocol.is.Needs.Oracle == protocols.Nothing {
		return 0
	}
	n, dim := float64(p.setting.Agents), float64(p.setting.Dim)
	numbers := p.problem.is.numbers(p.problem.Values, n, dim)
	if p.data != nil && p.data.rows.Dim > 0 {
		numbers = 6 * float64(len(p.data.rows.Value))
	}
	if p.protocol.is.Needs.Oracle == protocols.Minimisers {
		numbers += n * dim * (3*min(dim, 400) + 40) // a factorisation, or a quasi-Newton history
	}
	return 8 * numbers
}

func (p *Plan) buildProblem() (err error) {
	s := p.setting
	if s.Set, err = p.constraint.is(p.constraint.Values); err != nil {
		return about("constraint", err)
	}
	if p.problem.is.build == nil {
		s.Problem, s.Program = p.options.Problem, p.options.Program
		return nil
	}
	if p.protocol.is.Needs.Oracle == protocols.Nothing {
		return nil
	}
	if err := p.problem.is.build(p, p.problem.Values); err != nil {
		return about("problem", err)
	}
	if s.Problem != nil && s.Problem.Dim() != s.Dim {
		return fmt.Errorf("problem: %s has %d dimensions, not the %d of init or dim: make them agree", p.problem.name, s.Problem.Dim(), s.Dim)
	}
	return nil
}

func buildQuadratic(p *Plan, v spec.Values) error {
	s := p.setting
	if s.Dim > maxQuadraticDim {
		return fmt.Errorf("%d dimensions are past a quadratic's limit of %d: use fewer", s.Dim, maxQuadraticDim)
	}
	if !v.Has("q") && !v.Has("d") {
		v.Fill("dim", float64(s.Dim))
		s.Problem = problem.RandomQuadratic(s.Agents, s.Dim, s.Seed)
		return nil
	}
	q, errQ := spec.Decode[[][][]float64](v, "q")
	d, errD := spec.Decode[[][]float64](v, "d")
	if err := cmp.Or(errQ, errD); err != nil {
		return err
	}
	var err error
	s.Problem, err = problem.NewQuadratic(q, d)
	return err
}

// optional decodes an array parameter, if it is given and nothing has failed yet.
func optional[T any](v spec.Values, name string, err *error) (value T) {
	if v.Has(name) && *err == nil {
		value, *err = spec.Decode[T](v, name)
	}
	return value
}

func buildTracking(p *Plan, v spec.Values) (err error) {
	config := problem.Tracking{
		Omega:     optional[[][]float64](v, "omega", &err),
		Amplitude: optional[[]float64](v, "amplitude", &err),
		Frequency: optional[[]float64](v, "frequency", &err),
		Phase:     optional[[]float64](v, "phase", &err),
		Rate:      new(v.Number("rate")),
	}
	if err == nil {
		p.setting.Problem, err = problem.NewTracking(p.setting.Agents, config, p.setting.Seed)
	}
	return err
}

func buildSparseSignal(p *Plan, v spec.Values) (err error) {
	s := p.setting
	v.Fill("dim", float64(s.Dim))
	s.Problem, err = problem.NewSparseSignal(s.Agents, problem.SparseSignal{
		Dim: new(s.Dim), Rho: new(v.Number("rho")), Noise: new(v.Number("noise")), Rate: new(v.Number("rate")),
	}, s.Seed)
	return err
}

func buildMovingClassifier(p *Plan, v spec.Values) (err error) {
	s := p.setting
	s.Problem, err = problem.NewMovingClassifier(s.Agents, problem.MovingClassifier{
		Points: new(v.Int("points")), Radius: new(v.Number("radius")), Rho: new(v.Number("rho")), Rate: new(v.Number("rate")),
	}, s.Seed)
	return err
}

func buildProgram(p *Plan, v spec.Values) (err error) {
	s := p.setting
	agents := optional[[]problem.ProgramAgent](v, "agents", &err)
	switch {
	case err != nil:
	case v.Has("agents") && !v.Has("dim"):
		err = errors.New("a program needs dim, the number of public variables that come first in each agent's lists: add it")
	case v.Has("agents"):
		s.Program, err = problem.NewProgram(s.Dim, agents)
	default:
		if s.Program, err = problem.RandomProgram(s.Agents, s.Seed); err == nil && s.Program.Dim() != s.Dim {
			err = fmt.Errorf("a generated program has %d public variables: leave dim out, or list the agents", s.Program.Dim())
		}
	}
	return err
}
