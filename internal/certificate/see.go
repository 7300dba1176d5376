package certificate

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/sotto/sotto/internal/certificate/forms"
	"github.com/sotto/sotto/internal/program"
)

// overhear adds what a send puts on tapped links to the view.
func (p *pass) overhear() error {
	sent, l := p.results[p.op.Args[0]].vectors, p.links
	perLink := p.ops[p.op.Args[0]].Shape.Is(program.PerLink)
	for place := range sent {
		if perLink && l.tapped[l.back[place]] || !perLink && l.overheard[place] {
			if err := p.see(&sent[place]); err != nil {
				return err
			}
		}
	}
	return nil
}

// fixPoint adds the point of a gradient to the view, unless the view and the
// agent's own earlier inputs fix it already.
func (p *pass) fixPoint(agent int, point *vector) error {
	if p.linear || len(point.form) == 0 {
		return nil
	}
	r := p.view.Residual(point.form)
	foreign := func(t forms.Term) bool { return p.wanted(t.Column) && p.inputs[t.Column].agent != agent }
	if len(r.Noise) == 0 && !slices.ContainsFunc(r.Inputs, foreign) {
		return nil
	}
	p.enlarged = true
	return p.show(point, r)
}

// fixArguments adds the arguments of a non-linear function to the view, which
// makes its result known. Nobody sees the estimate, so there it only checks them.
func (p *pass) fixArguments(place int) error {
	for k := range p.op.Args {
		switch {
		case !p.isVector(k):
		case !p.estimating:
			p.nonlinear = true
			if err := p.see(p.vector(k, place)); err != nil {
				return err
			}
		case p.holdsUnbounded(p.vector(k, place).form):
			return p.unboundedEstimate()
		}
	}
	return nil
}

// see adds a value to the view. It is then known.
func (p *pass) see(v *vector) error {
	if len(v.form) == 0 {
		return p.checkResidue(v.trial)
	}
	return p.show(v, p.view.Residual(v.form))
}

// show adds a value to the view, given its residual.
func (p *pass) show(v *vector, r *forms.Residual) error {
	var rounding error
	if bare := len(r.Noise) == 0 && len(r.Inputs) > 0; !bare { // a bare input is the graver fault
		rounding = cmp.Or(p.checkLoss(v, r), p.checkResidue(v.trial))
	}
	v.reveal()
	return cmp.Or(p.seeResidual(r), rounding)
}

func (p *pass) seeResidual(r *forms.Residual) error {
	switch {
	case p.holdsUnbounded(r.Inputs):
		return p.errorf("%s a %s that no clip bounds: clip it first, as in %s", p.shows(), p.secret(), p.example())
	case len(r.Noise) == 0:
		for _, t := range r.Inputs {
			if agent := p.inputs[t.Column].agent; !p.exposed[agent] {
				p.exposed[agent] = true
				if p.unbounded == nil {
					p.unbounded = p.errorf("%s agent %d's clipped %s in round %d, with no noise left to hide it", p.shows(), agent, p.secret(), p.round)
				}
			}
		}
	case r.Variance.Within(varianceAccuracy):
		p.view.See(r)
		p.account.enter(r)
	case len(r.Inputs) == 0 && !p.linear:
		return p.giveAway(r.Noise)
	default:
		return p.rounding()
	}
	return p.check()
}

// giveAway adds each noise of a form to the view, in place of a sum of them that
// rounding has lost. Noise that fades to nothing then does no harm by itself.
func (p *pass) giveAway(noise forms.Form) error {
	p.enlarged = true
	p.noteUnbounded(p.rounding())
	for _, t := range noise {
		r := p.view.Residual(p.view.Multiple(forms.One, t.Column))
		if len(r.Noise) > 0 && !r.Variance.Within(varianceAccuracy) {
			return p.rounding()
		}
		if err := p.seeResidual(r); err != nil {
			return err
		}
	}
	return nil
}

func (p *pass) holdsUnbounded(f forms.Form) bool {
	return slices.ContainsFunc(f, func(t forms.Term) bool { return p.isUnbounded(t.Column) })
}

// errorf returns one sentence about the operation in progress.
func (p *pass) errorf(format string, args ...any) error {
	return fmt.Errorf("%s, line %d: %s", p.Program.Path, p.op.Line, fmt.Sprintf(format, args...))
}

// shows begins a sentence on how the operation in progress adds to the view.
func (p *pass) shows() string {
	name, _, _ := strings.Cut(p.op.Text, "(")
	switch p.op.Code {
	case program.Mix, program.Sum, program.Swap:
		return name + " shows the adversary"
	case program.Grad, program.Prox:
		return "the point of " + name + " counts as seen, and shows"
	}
	return "the argument of " + cmp.Or(name, "an operator") + ", which is not linear, counts as seen, and shows"
}

func (p *pass) secret() string {
	switch {
	case p.Averages:
		return "starting point"
	case p.Program.Uses(program.Grad):
		return "gradient"
	}
	return "result of prox"
}

func (p *pass) example() string {
	switch {
	case p.Averages:
		return "clip(x, 1)"
	case p.Program.Uses(program.Grad):
		return "clip(grad(x), 1)"
	}
	return "clip(prox(v, r), 1)"
}

func (p *pass) unboundedEstimate() error {
	where := p.Program.Path
	if p.op.Line > 0 {
		where += fmt.Sprintf(", line %d", p.op.Line)
	}
	return fmt.Errorf("%s: the estimate holds a %s that no clip bounds: clip it first, as in %s", where, p.secret(), p.example())
}
