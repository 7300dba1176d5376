package setup

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sotto/sotto/internal/catalog"
	"github.com/sotto/sotto/internal/dpsgd"
	"github.com/sotto/sotto/internal/random"
	"github.com/sotto/sotto/privacy"
	"github.com/sotto/sotto/problem"
	"github.com/sotto/sotto/protocols"
)

// Defences is what a scenario adds to a protocol's gradients.
type Defences struct {
	// Mechanism is nil without dp. Clip, Noise and Delta are its sizes.
	Mechanism          privacy.Mechanism
	Clip, Noise, Delta float64
	// Rows is nil unless dp has unit=row. Mechanism is then that of agent 0 alone.
	Rows    *dpsgd.Account
	byAgent []dpsgd.Mechanism
	// Own is what the protocol's own noise may spend, under dp own, and otherwise nil.
	Own *Budget

	dpKind    string
	maskScale float64 // 0 without a mask
	noiseSeed uint64
}

// buildDefences sets up dp and the mask. A redraw other than 0 changes the noise alone.
func buildDefences(ctx context.Context, p *parts, size size, schedules Schedules, redraw int, warn func(string)) (Defences, error) {
	d := Defences{dpKind: p.dp.Name, Clip: p.dp.Values.Number("clip"), Delta: p.dp.Values.Number("delta"), maskScale: p.mask.Values.Number("scale"), noiseSeed: noiseSeed(p.seed, redraw)}
	if p.dp.Name == catalog.OwnNoise {
		d.Own = &Budget{p.dp.Values.Number("epsilon"), d.Delta}
		return d, checkOwnNoise(p.protocol.Is)
	}
	if p.dp.Is == nil {
		return d, nil
	}
	if err := checkTakesDP(p.protocol.Is); err != nil {
		return d, err
	}
	if catalog.HasOwnNoise(p.protocol.Is) {
		warn(fmt.Sprintf("dp adds its noise to that of %s, and ε counts only the former: to spend a budget on the protocol's own noise, use -dp own:epsilon=%s",
			p.protocol.Is.Name, cmp.Or(p.dp.Values.Text("epsilon"), "1")))
	}
	noisy := p.dp.Values.Has("sigma") || p.dp.Values.Has("scale")
	if noisy && p.dp.Values.Has("epsilon") {
		return d, errors.New("epsilon sets the noise, so give one or the other")
	}
	if !noisy {
		p.dp.Values.Fill("epsilon", 1)
	}
	if p.protectsRows() {
		return d, nil // the rest waits for the rows
	}
	releases := 1
	if !noisy {
		calls, err := plannedGradients(ctx, p, schedules, size)
		if err != nil {
			return d, err
		}
		releases = max(1, slices.Max(calls))
	}
	if d.Mechanism, d.Noise = p.dp.Is(p.dp.Values, float64(releases)); d.Noise == 0 || math.IsInf(d.Noise, 0) {
		return d, fmt.Errorf("this epsilon and clip call for noise of size %v: choose less extreme values", d.Noise)
	}
	return d, nil
}

func checkTakesDP(protocol protocols.Protocol) error {
	switch oracle := protocol.Needs.Oracle; {
	case oracle == protocols.Gradients:
		return nil
	case catalog.HasOwnNoise(protocol):
		return fmt.Errorf("%s has no gradient to add noise to, and brings its own noise: scale that to a budget with -dp own:epsilon=E, or leave dp out", protocol.Name)
	case oracle == protocols.Nothing:
		return fmt.Errorf("%s sends its starting points in the clear, and has no gradient to add noise to: leave dp out", protocol.Name)
	}
	noisy := namesOf(func(p protocols.Protocol) bool { return p.Needs.Oracle == protocols.Minimisers && p.OwnNoise != nil })
	return fmt.Errorf("%s has no gradient to add noise to: leave dp out, or use a first-order protocol; %s bring their own noise, which -dp own scales", protocol.Name, noisy)
}

// namesOf lists the built-in protocols that pass a test.
func namesOf(test func(protocols.Protocol) bool) string {
	var names []string
	for _, p := range protocols.All() {
		if test(p) {
			names = append(names, p.Name)
		}
	}
	return strings.Join(names, ", ")
}

// Masks returns each agent's mask, or nil if there are none.
func (r *Run) Masks() [][]float64 {
	if s := r.Setting; r.maskScale > 0 {
		return privacy.ZeroSumMasks(s.Network.Graph(), s.Dim, r.maskScale, random.New(s.Seed, "mask").Rand())
	}
	return nil
}

// defender returns a function that puts an agent's gradients through the
// defences in turn: dp, the protocol's own clipping, and the mask.
func (r *Run) defender() func(agent int, f problem.Objective, ledger *privacy.Ledger) problem.Objective {
	s, clip := r.Setting, r.Protocol.Clip
	secrets, noise := r.Masks(), random.New(r.noiseSeed, "noise")
	return func(agent int, f problem.Objective, ledger *privacy.Ledger) problem.Objective {
		if r.Mechanism != nil {
			f = privacy.Protect(f, r.mechanismOf(agent), ledger, noise.At(agent).Rand())
		}
		if clip != nil {
			f = clipped{f, func(g []float64) { clip(s.Params, g) }}
		}
		if secrets != nil {
			f = privacy.Mask(f, secrets[agent])
		}
		return f
	}
}

type clipped struct {
	problem.Objective
	clip func(g []float64)
}

func (c clipped) Gradient(round int, x, g []float64) {
	c.Objective.Gradient(round, x, g)
	c.clip(g)
}
