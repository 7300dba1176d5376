// Package adversary watches a run's messages, and infers from them what the
// agents meant to keep to themselves.
//
// A [Record] drains a tap on a goroutine of its own, and gives one [View] of each
// victim. An [Attack] turns a view into a [Guess], which package metrics scores.
// A [Forger] lets a malicious agent send what it likes.
//
// To add an attack, declare it as an Attack, and list it in [All] or, from
// another module, pass it to sim. This package imports neither protocols, problem
// nor sim, so an attack has its view and nothing else.
package adversary

import (
	"context"
	"errors"
	"slices"

	"github.com/sotto/sotto/network"
	"github.com/sotto/sotto/spec"
)

// All returns the built-in attacks. Of those that fit a run, the first is its default.
func All() []Attack { return append(gradientAttacks(), invertAttack()) }

func gradientAttacks() []Attack {
	return []Attack{probeAttack, countAttack, decodeAttack, balanceAttack, kktAttack, marginalAttack, subtractAttack}
}

// Attack declares an attack. It needs a Name and Infer.
type Attack struct {
	Name, Doc string
	Params    []spec.Param
	// Against names the protocols that it fits. Nil means all.
	Against []string
	// Prepare, unless nil, checks the parameters, and says what the attack is to
	// be handed beyond the usual view. It stands in for Against, and returns
	// [ErrUnfit] for a protocol that the attack does not fit.
	Prepare func(run Public, params spec.Values) (Access, error)
	// Infer guesses one victim's secrets. It is called for several victims at once,
	// and on a run's first rounds while it goes on. It must not change the view,
	// and should return soon after the context ends.
	Infer func(ctx context.Context, v *View) (Guess, error)
	// Forge, unless nil, chooses what a malicious agent sends, which the attack then needs.
	Forge func(m *Move)
}

// ErrUnfit is the error of an attack that does not fit a protocol.
var ErrUnfit = errors.New("the attack does not fit the protocol")

// Check returns what the attack is to be handed in a run, or why it cannot be made.
func (a Attack) Check(run Public, params spec.Values) (Access, error) {
	if a.Prepare != nil {
		return a.Prepare(run, params)
	}
	if !a.Fits(run.Protocol) {
		return 0, ErrUnfit
	}
	return 0, nil
}

// Fits reports whether the attack is declared against a protocol.
func (a Attack) Fits(protocol string) bool {
	return a.Against == nil || slices.Contains(a.Against, protocol)
}

// Access is a set of departures from the usual view.
type Access int

// The departures. All but the first are side knowledge, which the summary lists.
const (
	// Blind withholds the graph and weights, and gives [View.Heard] for [View.Mixed].
	Blind Access = 1 << iota
	// Regulariser sets [View.Given] to the gradient of the victim's regulariser.
	Regulariser
	// OtherRows adds to that the loss on all of the victim's rows but the first.
	OtherRows
	// Penalty adds ADMM's private eta, eta-growth and eta-max to [View.Settings].
	Penalty
)

// Public is what every adversary knows of a run.
type Public struct {
	Protocol    string
	Agents, Dim int
	Width       int // of a payload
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
	// saw every payload in it. Under dual averaging, a row is cut down to (z, y_ii).
	Sent, Mixed Series
	// Heard holds, under [Blind], the payloads of every agent.
	Heard []Series
	// Given, unless nil, writes to g the part of the victim's gradient at x that
	// the attack was handed.
	Given func(x, g []float64)
	// Mask is the victim's mask if the adversary holds every secret in it. [Infer]
	// takes it off the guess, so an attack need not.
	Mask []float64
}

// Len returns the number of rounds in the view.
func (v *View) Len() int { return v.Sent.Len() / v.Phases }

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
	// Secrets holds anything else, by name. These are scored: kappa and sigma (a 0
	// or 1 for each round), eta (a number for each round), c, coupling, and weights
	// (the victim's row of W).
	Secrets map[string][]float64
}
