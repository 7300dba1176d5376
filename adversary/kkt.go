package adversary

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sotto/sotto/internal/kernel"
	"github.com/sotto/sotto/internal/tree"
	"github.com/sotto/sotto/spec"
)

var admmFamily = []string{"admm", "madmm", "admm-pp", "admm-dvp", "admm-pvp"}

// Against Zhang, Khalili and Liu, "Improving the privacy and accuracy of
// ADMM-based distributed algorithms". By their (12), round t's minimiser x(t+1) has
//
//	∇f_i = −2·λ_i − η_i·Σ_j (2·x_i(t+1) − x_i(t) − x_j(t)),
//
// less any noise, and λ_i is a sum of payloads. Their appendix E goes on to a row.
var kktAttack = Attack{
	Name:    "kkt",
	Doc:     "read the gradient off the optimality condition of ADMM's local problem",
	Against: admmFamily,
	Params: []spec.Param{
		{Name: "eta", Type: spec.Text, Default: "private", Doc: "private, to fit the penalty where the protocol hides it; or known, to be handed it"},
		{Name: "row", Type: spec.Bool, Default: "false", Doc: "be handed all of the victim's objective but its first row, and recover that"},
	},
	Prepare: func(run Public, params spec.Values) (access Access, err error) {
		if !slices.Contains(admmFamily, run.Protocol) {
			return 0, ErrUnfit
		}
		if params.Bool("row") {
			access = Regulariser | OtherRows
		}
		switch eta := params.Text("eta"); {
		case eta != "known" && eta != "private":
			err = tree.Unknown("eta", eta, []string{"private", "known"})
		case eta == "known" && hidesPenalty(run.Protocol):
			access |= Penalty
		}
		return access, err
	},
	Infer: kkt,
}

func hidesPenalty(protocol string) bool { return protocol == "madmm" || protocol == "admm-pp" }

// geometric is min(first·growth^t, limit).
type geometric struct{ first, growth, limit float64 }

func (g geometric) at(t int) float64 { return min(g.first*math.Pow(g.growth, float64(t)), g.limit) }

func kkt(ctx context.Context, v *View) (Guess, error) {
	guess, lever := v.NewGuess(), NewSeries(v.Len(), v.Dim)
	theta := geometric{v.Settings["theta"], v.Settings["theta-growth"], math.Inf(1)}
	degree, lambda := float64(len(v.Network.Graph().In(v.Victim))), make([]float64, v.Dim)
	for t := range v.Len() - 1 {
		x, sum, next := v.Sent.At(t), v.Mixed.At(t), v.Sent.At(t+1)
		for k := range lambda {
			if t > 0 {
				lambda[k] += theta.at(t-1) / 2 * (degree*x[k] - sum[k]) // (11)
			}
			lever.At(t)[k] = degree*x[k] + sum[k] - 2*degree*next[k]
		}
		scale(guess.Gradients.At(t), -2, lambda)
		copy(guess.Points.At(t), next)
	}

	eta := theta
	if first, known := v.Settings["eta"]; known {
		eta = geometric{first, v.Settings["eta-growth"], v.Settings["eta-max"]}
	} else if hidesPenalty(v.Protocol) {
		eta = fitPenalty(ctx, v.withoutGiven(guess), lever, guess.Points)
		guess.Secrets = map[string][]float64{"eta": nil}
		for t := range v.Len() {
			guess.Secrets["eta"] = append(guess.Secrets["eta"], eta.at(t))
		}
	}
	for t := range v.Len() {
		kernel.Axpy(guess.Gradients.At(t), eta.at(t), lever.At(t))
	}
	if v.Params.Bool("row") {
		guess.Row = commonDirection(v.withoutGiven(guess))
	}
	return guess, ctx.Err()
}

// fitPenalty searches for the growth of η under which its first value fits best.
// It looks at the first rounds only: later the lever has faded, or η has met its cap.
func fitPenalty(ctx context.Context, base, lever, points Series) geometric {
	const rounds, fastest, grid = 60, 1.3, 30
	var from stretch
	fit := func(growth float64, search bool) (e estimate) {
		var clues []clue
		for t := range min(base.Len(), rounds) {
			grown := floats.ScaleTo(make([]float64, lever.Width), math.Pow(growth, float64(t)), lever.At(t))
			if c := (clue{base.At(t), grown, points.At(t)}); c.known() {
				clues = append(clues, c)
			}
		}
		if search {
			e, from = fitConstant(clues)
			return e
		}
		return from.fit(clues)
	}
	best, growth, width := noEstimate, 1.0, (fastest-1)/grid
	try := func(candidate float64, search bool) bool {
		e := fit(candidate, search)
		if e.doubt /= e.value; e.value > 0 && e.doubt < best.doubt {
			best, growth = e, candidate
			return true
		}
		return false
	}
	for k := 0; k <= grid && ctx.Err() == nil; k++ {
		try(1+float64(k)*width, true)
	}
	for fit(growth, true); width > 1e-9 && ctx.Err() == nil; {
		width /= 2
		_ = try(growth+width, false) || try(growth-width, false)
	}
	if best.doubt > 0.5 { // noise has drowned it, and −2·λ is the better guess
		return geometric{0, 1, 0}
	}
	return geometric{best.value, growth, best.value * 1e6}
}
