package catalog

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/sotto/sotto/problem"
	"github.com/sotto/sotto/spec"
)

// Family is how a kind of problem comes about. It has one of Build, Program and Fit.
type Family struct {
	// Dim is the dimension where nothing else fixes it. Without a parameter of
	// that name, it is the only one.
	Dim int
	// AgentsIn names the array parameters that have an item for each agent.
	AgentsIn []string
	// Numbers returns about how many numbers the problem and its solver hold.
	Numbers func(v spec.Values, n, dim float64) float64

	Build   func(v spec.Values, n, dim int, seed uint64) (problem.Problem, error)
	Program func(v spec.Values, n, dim int, seed uint64) (*problem.Program, error)
	Fit     *Fit
}

func dimParam(limit float64, doc string) spec.Param {
	return spec.Param{Name: "dim", Type: spec.Integer, Range: spec.AtLeast(1).AtMost(limit), Doc: doc}
}

func perAgentNumbers(count float64) func(spec.Values, float64, float64) float64 {
	return func(_ spec.Values, n, dim float64) float64 { return count * n * dim }
}

const maxQuadraticDim = 5000

var rateParam = spec.Param{Name: "rate", Default: "100", Range: spec.Above(0), Doc: "rounds in a unit of time"}

// Problems lists the kinds of problem.
var Problems = []Choice[Family]{
	kind("quadratic", "f_i = xᵀQ_i x + d_iᵀx, drawn from the seed unless given", Family{
		Dim: 5, AgentsIn: []string{"q"}, Build: buildQuadratic,
		Numbers: func(_ spec.Values, n, dim float64) float64 { return (n + 8) * dim * (dim + 1) },
	},
		dimParam(maxQuadraticDim, "that of init if absent, else 5"),
		array("q", "n × dim × dim; each Q + Qᵀ positive semi-definite"),
		array("d", "n × dim")),
	model(problem.Logistic, 40, "log(1 + e^(−yz))"),
	model(problem.LeastSquares, 10, "½(z − y)²"),
	model(problem.LeastAbsolute, 5, "|z − y|"),
	model(problem.Hinge, 10, "max(0, 1 − yz)"),
	softmax,
	mlp,
	kind("tracking", "online: sensors follow three moving targets (Dai et al., 5.1)", Family{
		Dim: 6, AgentsIn: []string{"omega"}, Numbers: perAgentNumbers(3), Build: buildTracking,
	},
		array("omega", "n × 6 measurement rows; drawn if absent"),
		array("amplitude", "of the three targets; drawn if absent"),
		array("frequency", "of the three targets; drawn if absent"),
		array("phase", "of the three targets; drawn if absent"),
		rateParam),
	kind("sparse-signal", "online: recover a moving sparse signal from noise (Dai et al., 5.2)", Family{
		Dim: 2, Build: buildSparseSignal,
		Numbers: func(_ spec.Values, n, dim float64) float64 { return 4*n + 16*dim },
	},
		dimParam(MaxDim, "that of init if absent, else 2"),
		spec.Param{Name: "rho", Default: "0.1", Range: spec.AtLeast(0), Doc: "each agent's weight on ‖x‖₁"},
		spec.Param{Name: "noise", Default: "1", Range: spec.AtLeast(0), Doc: "the largest error of a measurement"},
		rateParam),
	kind("moving-classifier", "online: separate points that move in circles (Dai et al., 5.3)", Family{
		Dim: 3, Build: buildMovingClassifier,
		Numbers: func(v spec.Values, n, _ float64) float64 { return 8 * n * v.Number("points") },
	},
		spec.Param{Name: "points", Type: spec.Integer, Default: "5", Range: spec.AtLeast(1), Doc: "per agent"},
		spec.Param{Name: "radius", Default: "1", Range: spec.AtLeast(0), Doc: "of the circles"},
		spec.Param{Name: "rho", Default: "1", Range: spec.Above(0), Doc: "weight of ½‖x‖² in the sum"},
		rateParam),
	kind("program", "a convex program with private variables", Family{
		Dim: 3, AgentsIn: []string{"agents"}, Numbers: perAgentNumbers(400), Program: buildProgram,
	},
		dimParam(maxQuadraticDim, "public variables; 3 in a generated program"),
		array("agents", "each one's weight, target, linear, matrix, lo, hi, a and b; generated if absent")),
}

func buildQuadratic(v spec.Values, n, dim int, seed uint64) (problem.Problem, error) {
	if dim > maxQuadraticDim {
		return nil, fmt.Errorf("%d dimensions are past a quadratic's limit of %d: use fewer", dim, maxQuadraticDim)
	}
	if !v.Has("q") && !v.Has("d") {
		v.Fill("dim", float64(dim))
		return problem.RandomQuadratic(n, dim, seed), nil
	}
	q, errQ := spec.Decode[[][][]float64](v, "q")
	d, errD := spec.Decode[[][]float64](v, "d")
	if err := cmp.Or(errQ, errD); err != nil {
		return nil, err
	}
	return problem.NewQuadratic(q, d)
}

// optional decodes an array parameter, if it is given and nothing has failed yet.
func optional[T any](v spec.Values, name string, err *error) (value T) {
	if v.Has(name) && *err == nil {
		value, *err = spec.Decode[T](v, name)
	}
	return value
}

func buildTracking(v spec.Values, n, _ int, seed uint64) (_ problem.Problem, err error) {
	config := problem.Tracking{
		Omega:     optional[[][]float64](v, "omega", &err),
		Amplitude: optional[[]float64](v, "amplitude", &err),
		Frequency: optional[[]float64](v, "frequency", &err),
		Phase:     optional[[]float64](v, "phase", &err),
		Rate:      new(v.Number("rate")),
	}
	if err != nil {
		return nil, err
	}
	return problem.NewTracking(n, config, seed)
}

func buildSparseSignal(v spec.Values, n, dim int, seed uint64) (problem.Problem, error) {
	v.Fill("dim", float64(dim))
	return problem.NewSparseSignal(n, problem.SparseSignal{
		Dim: new(dim), Rho: new(v.Number("rho")), Noise: new(v.Number("noise")), Rate: new(v.Number("rate")),
	}, seed)
}

func buildMovingClassifier(v spec.Values, n, _ int, seed uint64) (problem.Problem, error) {
	return problem.NewMovingClassifier(n, problem.MovingClassifier{
		Points: new(v.Int("points")), Radius: new(v.Number("radius")), Rho: new(v.Number("rho")), Rate: new(v.Number("rate")),
	}, seed)
}

func buildProgram(v spec.Values, n, dim int, seed uint64) (_ *problem.Program, err error) {
	agents := optional[[]problem.ProgramAgent](v, "agents", &err)
	switch {
	case err != nil:
		return nil, err
	case v.Has("agents") && !v.Has("dim"):
		return nil, errors.New("a program needs dim, the number of public variables that come first in each agent's lists: add it")
	case v.Has("agents"):
		return problem.NewProgram(dim, agents)
	}
	program, err := problem.RandomProgram(n, seed)
	if err == nil && program.Dim() != dim {
		return nil, fmt.Errorf("a generated program has %d public variables: leave dim out, or list the agents", program.Dim())
	}
	return program, err
}
