package problem

import (
	"math"
	"math/rand/v2"
)

// OnRows is a [Problem] whose agents each hold rows: an [*Empirical] or a [*Neural].
// Each of n agents, with B_i rows, has the objective
//
//	f_i(x) = (c/B_i)·Σ loss + (rho/n)·½‖x‖² + (l1/n)·‖x‖₁.
type OnRows interface {
	Problem
	// Weights returns the weights of the objective's three terms.
	Weights() (c, rho, l1 float64)
	// Size returns B_i, the number of an agent's rows.
	Size(agent int) int
	// Rows returns a copy of an agent's rows, in the order that they were given.
	Rows(agent int) Rows
	// MeanLoss returns the mean loss of x on an agent's rows, without any weight.
	MeanLoss(agent int, x []float64) float64
	// Sampled returns f_i, with each of its gradients taken on a new batch that r draws.
	Sampled(agent int, batch Batch, r *rand.Rand) Objective
}

// Batch says how a gradient is taken from an agent's rows. Every row is taken
// with the chance Size/B_i, independently, and their sum is divided by Size,
// however many they are. The regulariser is neither sampled nor clipped.
type Batch struct {
	// Size is the mean number of rows. If it is 0 or above B_i, it is B_i.
	Size int
	// Clip, unless 0, bounds the 2-norm of each row's gradient of the loss.
	Clip float64
}

// Of returns the size of the batch for an agent with so many rows.
func (b Batch) Of(rows int) int {
	if b.Size <= 0 {
		return rows
	}
	return min(b.Size, rows)
}

// Sampled implements [OnRows].
func (p *Empirical) Sampled(agent int, batch Batch, r *rand.Rand) Objective {
	p.tell()
	return newSampled(&p.agents[agent], allRows(p.Size(agent)), p.model.C, batch, r)
}

// Sampled implements [OnRows].
func (p *Neural) Sampled(agent int, batch Batch, r *rand.Rand) Objective {
	p.tell()
	return newSampled(&p.agents[agent], p.agents[agent].own, p.c, batch, r)
}

// rowSum is an objective whose gradient can be taken on some of its rows.
type rowSum interface {
	Objective
	// sum sets g to the weight times the sum of the chosen rows' gradients, each
	// clipped unless clip is 0, plus the regulariser's.
	sum(chosen []int, x []float64, weight, clip float64, g []float64)
}

type sampled struct {
	rowSum
	rows, chosen []int
	weight, clip float64
	hazard       float64 // −log(1 − chance)
	rand         *rand.Rand
}

func newSampled(f rowSum, rows []int, c float64, batch Batch, r *rand.Rand) *sampled {
	size := float64(batch.Of(len(rows)))
	return &sampled{rowSum: f, rows: rows, weight: c / size, clip: batch.Clip, hazard: -math.Log1p(-size / float64(len(rows))), rand: r}
}

func (s *sampled) Gradient(_ int, x, g []float64) { s.sum(s.draw(), x, s.weight, s.clip, g) }

// draw returns a Poisson sample of the rows. The gaps between them are geometric,
// so the rows that are passed over cost nothing.
func (s *sampled) draw() []int {
	if math.IsInf(s.hazard, 1) {
		return s.rows
	}
	s.chosen = s.chosen[:0]
	for rest := s.rows; ; {
		gap := s.rand.ExpFloat64() / s.hazard
		if gap >= float64(len(rest)) {
			return s.chosen
		}
		s.chosen, rest = append(s.chosen, rest[int(gap)]), rest[int(gap)+1:]
	}
}
