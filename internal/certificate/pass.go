package certificate

import (
	"context"
	"math"
	"slices"

	"github.com/sotto/sotto/internal/certificate/forms"
	"github.com/sotto/sotto/internal/memory"
	"github.com/sotto/sotto/internal/program"
	"github.com/sotto/sotto/internal/random"
	"github.com/sotto/sotto/scheduler"
)

// question is what one pass bounds.
type question struct {
	noise  program.Code            // the other kind counts as known
	tapped func(from, to int) bool // nil for every link
	// linear asks about linear objectives only: all of an agent's inputs are then
	// the same, whatever the point, and nothing is added to the view.
	linear bool
}

// pass is one run of the equations on linear forms.
type pass struct {
	*Run
	question
	result
	budget
	member []bool
	marks  marks

	// Column i of the view stands for all of agent i's unbounded inputs.
	view      *forms.View
	account   account
	inputs    []*input // by column, and nil for noise
	counts    []int    // of each agent's bounded inputs so far
	tokens    int      // the unbounded inputs so far
	rootOfDim forms.Scalar
	exposed   []bool // the agents with no finite ε, whose bounded inputs now count as known

	round        int
	step         float64
	kappa, sigma []bool
	links        *links
	state        []values
	ops          []program.Op // of the block in progress
	results      []values
	op           *program.Op
	shared       []int32 // by link, the columns of a shared draw in progress
	estimating   bool
	orders       map[*program.Block][]program.Ref
	trialDraws   program.Draws
}

// result is what a pass found.
type result struct {
	kind         program.Code // of noise
	upper, lower []float64    // by mark and then by agent, as far as it got
	failure      error        // why it got no further
	unbounded    error        // why the first infinite bound is so
	enlarged     bool         // it took more as seen than is, so that lower is no bound
	nonlinear    bool         // an honest agent applied a non-linear function
	drawn        bool         // see [Certificate.Drawn]
}

// values is a result or a variable, by agent or by link. One of the two is used.
type values struct {
	numbers []number
	vectors []vector
}

// account adds up what the residuals that were seen say of each agent's inputs.
type account interface {
	enter(r *forms.Residual)
	// close comes before a round's columns are renumbered, and renumber after.
	close() error
	renumber(numbers []int32)
	// bounds returns an agent's bounds as computed, and how far off they may be.
	bounds(agent int) (lower, upper, slack float64)
}

const (
	// margin is the factor on a drift, which is only a sample of the error.
	margin = 64
	// A residual's variance, and a bound, may be off by at most these shares.
	varianceAccuracy, boundAccuracy = 1e-4, 1e-2
)

func newPass(ctx context.Context, run *Run, c *Certificate, q question) *pass {
	growth := memory.Growth{What: "the certificate", Fix: "use fewer agents, links or rounds"}
	return &pass{Run: run, question: q, budget: budget{ctx: ctx, costly: costlyWork, growth: growth}, member: c.member, marks: c.marks}
}

// answer makes one pass.
func answer(ctx context.Context, run *Run, c *Certificate, q question) result {
	p := newPass(ctx, run, c, q)
	p.kind, p.failure = q.noise, p.run()
	return p.result
}

func (p *pass) run() error {
	if err := p.afford(); err != nil {
		return err
	}
	p.allocate()
	kappa, sigma := p.Kappa(), p.Sigma()
	p.tick(kappa, sigma)
	if err := p.block(&p.Program.Start); err != nil {
		return err
	}
	for p.round < p.Rounds {
		if err := p.block(&p.Program.Round); err != nil {
			return err
		}
		if err := p.carry(); err != nil {
			return err
		}
		if p.round++; p.marks.has(p.round) {
			p.record()
		}
		if err := p.forecast(); err != nil {
			return err
		}
		p.tick(kappa, sigma)
		if err := p.checkEstimate(); err != nil {
			return err
		}
	}
	return nil
}

func (p *pass) allocate() {
	n, lasting := p.Agents, p.Agents
	if p.linear {
		lasting = 2 * n // column n + i is agent i's one bounded input
	}
	p.view, p.inputs = forms.NewView(lasting), make([]*input, lasting)
	for column := range p.inputs {
		p.inputs[column] = &input{agent: column % n}
	}
	p.counts, p.exposed, p.kappa, p.sigma = make([]int, n), make([]bool, n), make([]bool, n), make([]bool, n)
	p.upper, p.lower = make([]float64, n), make([]float64, n) // nothing is seen before the first round
	if p.noise == program.Laplace {
		p.account, p.rootOfDim = newLaplace(p), forms.Lift(math.Sqrt(float64(p.Dim)))
	} else {
		p.account = newGaussian(p)
	}
	p.links, p.state = newLinks(p.Network, p.tapped), make([]values, len(p.Program.State))
	p.state[0].vectors = make([]vector, n)
	p.orders, p.trialDraws = map[*program.Block][]program.Ref{}, program.NewDraws(0)
	for i := range n {
		x := &p.state[0].vectors[i]
		if p.Averages {
			*x = p.unboundedInput(i)
		}
		x.trial = trial{value: p.StartSize * typical(random.New(0, "start").At(i).Uniform()), private: len(x.form) > 0}
	}
}

func (p *pass) tick(kappa, sigma scheduler.Schedule) {
	p.view.Work += p.links.moveTo(p.round)
	p.step = p.Step.At(p.round)
	if kappa != nil {
		kappa.Fill(p.round, 0, p.kappa)
	}
	if sigma != nil {
		sigma.Fill(p.round, 0, p.sigma)
	}
}

// block takes each operation for all agents before the next.
func (p *pass) block(b *program.Block) error {
	p.ops = b.Ops
	p.results = append(p.results, make([]values, max(len(b.Ops)-len(p.results), 0))...)
	if p.orders[b] == nil {
		p.orders[b] = gradientsLast(b)
	}
	for _, k := range p.orders[b] {
		p.op = &b.Ops[k]
		out, size := &p.results[k], p.Agents
		if p.op.Shape.Is(program.PerLink) {
			size = len(p.links.From)
		}
		p.view.Work += workOfAValue * size
		if p.op.Shape.Is(program.Vector) {
			out.numbers, out.vectors = out.numbers[:0], append(out.vectors[:0], make([]vector, size)...)
			if err := p.vectors(out.vectors); err != nil {
				return err
			}
		} else {
			out.numbers, out.vectors = append(out.numbers[:0], make([]number, size)...), out.vectors[:0]
			p.numbers(out.numbers)
		}
	}
	for _, store := range b.Stores {
		kept, result := &p.state[store.Variable], p.results[store.Value]
		kept.numbers, kept.vectors = append(kept.numbers[:0], result.numbers...), append(kept.vectors[:0], result.vectors...)
	}
	return p.check()
}

// carry ends a round.
func (p *pass) carry() error {
	if err := p.account.close(); err != nil {
		return err
	}
	var state []*forms.Form
	for _, variable := range p.state {
		for k := range variable.vectors {
			if f := &variable.vectors[k].form; len(*f) > 0 {
				state = append(state, f)
			}
		}
	}
	numbers, err := p.view.Carry(forms.Carry{State: state, Merge: p.noise == program.Normal, Wanted: p.wanted, Check: p.check})
	if err != nil {
		return err
	}
	p.account.renumber(numbers)
	p.inputs = renumbered(p.inputs, numbers)
	p.fold(state)
	return nil
}

// record keeps the bounds after this round.
func (p *pass) record() {
	for i := range p.Agents {
		lower, upper, slack := p.account.bounds(i)
		lower, upper = lower-slack, upper+slack
		switch {
		case p.exposed[i]:
			lower, upper = math.Inf(1), math.Inf(1)
		case !(slack <= boundAccuracy*upper+1e-9 && upper <= math.MaxFloat64):
			lower, upper = 0, math.Inf(1)
			p.noteUnbounded(p.rounding())
		}
		p.upper, p.lower = append(p.upper, upper), append(p.lower, max(lower, p.lower[len(p.lower)-p.Agents]))
	}
}

func (p *pass) noteUnbounded(why error) {
	if p.unbounded == nil {
		p.unbounded = why
	}
}

// checkEstimate refuses an estimate that holds an unbounded input after this round.
func (p *pass) checkEstimate() error {
	holds := func(v vector) bool { return p.holdsUnbounded(v.form) }
	if p.round < p.Rounds && !slices.ContainsFunc(p.state, func(kept values) bool { return slices.ContainsFunc(kept.vectors, holds) }) {
		return nil
	}
	p.estimating = true
	defer func() { p.estimating = false }()
	estimate := &p.Program.Estimate
	if err := p.block(estimate); err != nil {
		return err
	}
	if slices.ContainsFunc(p.results[len(estimate.Ops)-1].vectors, holds) {
		return p.unboundedEstimate()
	}
	return nil
}
