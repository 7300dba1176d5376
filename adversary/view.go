package adversary

import (
	"github.com/sotto/sotto/internal/opaque"
	"github.com/sotto/sotto/internal/replica"
	"github.com/sotto/sotto/network"
	"github.com/sotto/sotto/spec"
)

// Public is what every adversary knows of a run.
type Public struct {
	Protocol    string
	Agents, Dim int
	// Width is the numbers in a payload, and PerLink those that a link carries
	// besides, for itself alone. Where exchanges differ, each is the largest.
	Width, PerLink int
	// PerAgent says that a payload is a vector, and then a number for each agent.
	PerAgent bool
	// Averages says that the agents have no objectives, and average their starting points.
	Averages bool
	// Private names the protocol's parameters whose values the adversary does not know.
	Private []string
	// Rounds is how many are to be recorded, and Phases the exchanges in each.
	Rounds, Phases int
	// Network holds the graph and weights. It is nil under [Blind].
	Network *network.Network
	// Step returns the shared step α(round).
	Step func(round int) float64
	// Project moves x to the nearest point of the constraint set.
	Project func(x []float64)
	// Clip and Noise are the sizes of dp, or 0 without it.
	Clip, Noise float64
	// ClipGradient, unless nil, does to a gradient what dp and the protocol do before any noise.
	ClipGradient func(g []float64)
	// Masked says that every agent adds a constant mask to its gradients.
	Masked bool
	// Net is the shape of the model if that is a softmax or an mlp, as in problem.Net, and otherwise zero.
	Net struct{ Inputs, Hidden, Classes int }
}

// View is all that an attack gets about one victim.
type View struct {
	Public
	Victim int
	// Params holds the attack's own parameters.
	Params spec.Values
	// Settings holds the protocol's public parameters for the victim, with true as 1.
	Settings map[string]float64

	// Sent holds the victim's payloads, and Mixed the sums Σ_j w_ij·payload_j that
	// it formed, with a row for each exchange. A row is unknown unless the adversary
	// saw every payload in it. Under PerAgent, a row keeps only the victim's own number.
	// The row of a narrower exchange ends in zeros.
	Sent, Mixed Series
	// Parts holds likewise the own parts of the links {from, to} at the victim,
	// unless the attack is [Blind].
	Parts map[[2]int]Series
	// Heard holds, under [Blind], the payloads of every agent.
	Heard []Series
	// Given, unless nil, writes to g the part of the victim's gradient at x that
	// the attack was handed.
	Given func(x, g []float64)
	// Mask is the victim's mask if the adversary holds every secret in it. The
	// run takes it off the guessed gradients, so an attack must not.
	Mask []float64
	// Rows is how many of the victim's rows are not in Given, or 0 if it holds no data.
	Rows int
	// Replica, under [Copies], runs copies of the protocol. It is for Sotto's own use.
	Replica *opaque.Box[replica.Study]
}

// Len returns the number of rounds in the view.
func (v *View) Len() int {
	for _, part := range v.Parts { // Sent is empty if all is sent link by link
		return part.Len() / v.Phases
	}
	return v.Sent.Len() / v.Phases
}

// Residual returns R(t) = Mixed(t) − Sent(t+1): what the victim did besides
// mixing. It suits protocols with one exchange a round.
func (v *View) Residual() Series {
	r := NewSeries(v.Sent.Len(), v.Sent.Width)
	for k, next := range v.Sent.Values[min(r.Width, len(r.Values)):] {
		r.Values[k] = v.Mixed.Values[k] - next
	}
	return r
}

// NewGuess returns a guess with a row for every round, all unknown.
func (v *View) NewGuess() Guess {
	return Guess{Gradients: NewSeries(v.Len(), v.Dim), Points: NewSeries(v.Len(), v.Dim)}
}

// Guess is what an attack makes of one victim. Any part may be left out.
type Guess struct {
	// Gradients holds the gradient of each round, and Points where it was taken.
	Gradients, Points Series
	// Row is one of the victim's rows of data, up to a factor.
	Row []float64
	// Rows holds several guessed rows, the surest first, and Labels the class number of each.
	// Row must then be set too, as only Row counts towards a verdict.
	Rows   [][]float64
	Labels []int
	// Secrets holds anything else, by name. These are scored: kappa and sigma (a 0
	// or 1 for each round), eta (a number for each round), c, coupling, and weights
	// (the victim's row of W).
	Secrets map[string][]float64
	// Unmet, unless empty, names an assumption of the attack that this run breaks, as in
	// "the projection acted in most rounds". The guess is still scored, but if it
	// fails, the verdict is "not tested" rather than "not broken".
	Unmet string
}
