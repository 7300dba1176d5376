package certificate

import (
	"math"

	"github.com/sotto/sotto/internal/certificate/forms"
	"github.com/sotto/sotto/internal/program"
	"github.com/sotto/sotto/internal/random"
)

// trial is a vector's value in a trial run, in floating point and one dimension, with
// each source at a typical size. The theorem is about real numbers, and this shows
// where the run's rounding would take away noise that the theorem counts on, or
// leave a trace of data that it takes to have cancelled.
type trial struct {
	value float64
	// Of the value's noise that the adversary lacks, lost is what some sum has
	// rounded away, and noise is the rest.
	noise, lost float64
	// private says that data has gone into the value, even if it has cancelled since.
	private bool
	// residue is a sample of the rounding error that depends on that data.
	residue float64
}

const (
	// A sum loses noise that is below this share of its larger term.
	lostBelow = 1e-13
	// A loss or a residue is harmless if it is below this share of the noise that remains.
	harmlessBelow = 1e-3
	// A value's last digit is about this share of it. Inputs below that are lost too.
	lastDigit = 1e-16
)

func (t trial) times(c float64) trial {
	product := trial{c * t.value, c * t.noise, c * t.lost, t.private && c != 0, c * t.residue}
	if mantissa, _ := math.Frexp(c); math.Abs(mantissa) == 0.5 { // a power of two is exact
		return product
	}
	return product.rounded(math.Inf(1))
}

func (t trial) plus(other trial) trial {
	sum := trial{value: t.value + other.value, lost: t.lost + other.lost, private: t.private || other.private, residue: t.residue + other.residue}
	least := lostBelow * max(math.Abs(t.value), math.Abs(other.value))
	for _, noise := range [...]float64{t.noise, other.noise} {
		if math.Abs(noise) < least {
			sum.lost += noise
		} else {
			sum.noise += noise
		}
	}
	return sum.rounded(min(math.Abs(t.value), math.Abs(other.value)))
}

// rounded adds the error of one operation, which is at most limit, to the residue.
// Where noise is left in the result, the error depends on that and not on the data.
func (t trial) rounded(limit float64) trial {
	if t.private && t.noise == 0 {
		t.residue += min(lastDigit*math.Abs(t.value), limit) * typical(random.Key(math.Float64bits(t.value)).At(0).Uniform())
	}
	return t
}

// typical returns a number of either sign, and of a size from ½ to 1½, for a uniform draw.
func typical(u float64) float64 { return math.Copysign(0.5+math.Abs(2*u-1), u-0.5) }

func (p *pass) trial(k, place int) trial {
	if p.isVector(k) {
		return p.vector(k, place).trial
	}
	return trial{value: p.number(k, place).Value}
}

// try returns the trial value of the operation in progress, whose form is f.
func (p *pass) try(place int, f forms.Form) (t trial) {
	op := p.op
	switch op.Code {
	case program.Swap:
		return p.results[op.Args[0]].vectors[p.sender(place)].trial
	case program.Mix, program.Sum, program.Total:
		terms := p.results[op.Args[0]].vectors
		p.gather(place, func(weight forms.Scalar, place int) { t = t.plus(terms[place].times(weight.Value)) })
		return t
	case program.Grad, program.Prox:
		return trial{value: 1, private: len(f) > 0}
	}
	a, b := p.trial(0, place), p.trial(len(op.Args)-1, place)
	switch code := op.Code; {
	case code == program.Normal || code == program.Laplace:
		u := p.trialDraws.Key(op, p.round, p.agent(place), p.neighbour(place)).Uniform()
		if t.value = p.NoiseFactor() * a.value * typical(u); len(f) > 0 {
			t.noise = t.value
		}
		return t
	case code == program.Negate:
		return a.times(-1)
	case code == program.Add:
		return a.plus(b)
	case code == program.Subtract:
		return a.plus(b.times(-1))
	case code == program.Multiply && !p.isVector(0):
		return b.times(a.value)
	case code == program.Multiply && !p.isVector(1):
		return a.times(b.value)
	case code == program.Divide && !p.isVector(1):
		return a.times(1 / b.value)
	case code.Arithmetic():
		if t.value = code.Apply(a.value, b.value); math.IsNaN(t.value) { // the root or logarithm of a negative
			t.value = 1
		}
		return t
	case code == program.Clip || code == program.Clip1:
		return trial{value: math.Copysign(min(math.Abs(a.value), max(b.value, 0)), a.value), private: len(f) > 0}
	}
	return a // a compressor, shrink or project, which about keep a size
}

// checkLoss refuses a value that is about to be seen, if rounding has taken noise
// that should hide its inputs.
func (p *pass) checkLoss(v *vector, r *forms.Residual) error {
	if v.lost == 0 || len(r.Inputs) == 0 {
		return nil
	}
	if noise, input := p.view.Sizes(v.form); math.Abs(v.lost) > harmlessBelow*noise*p.NoiseFactor() && input > lastDigit*math.Abs(v.value) {
		return p.errorf("%s a value in round %d whose noise is lost to floating-point rounding, in a sum with a term over %.0e times as large: use more noise, fewer rounds or less extreme numbers",
			p.shows(), p.round, 1/lostBelow)
	}
	return nil
}

// checkResidue refuses a value that is about to be seen, if the rounding error of
// data stands out from both its noise and its own last digits.
func (p *pass) checkResidue(t trial) error {
	if math.Abs(t.residue) > max(harmlessBelow*math.Abs(t.noise), lostBelow*math.Abs(t.value)) {
		return p.errorf("%s a value in round %d that holds a trace of a %s, due to floating-point rounding in terms that cancel: leave those terms out, or add the noise before them",
			p.shows(), p.round, p.secret())
	}
	return nil
}
