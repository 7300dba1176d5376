package adversary

import "context"

// Against section III of Neely, "Distributed and secure computation of convex
// programs over a network of connected processors". Inside its box, an agent's
// choice of x makes 2·(H_k − Σ_children H_j)/V the gradient in x of
// g_k + (2/V)·U_kᵀf_k: its marginal cost, with its constraints at their prices.
var marginalAttack = Attack{
	Name:    "marginal",
	Doc:     "read an agent's marginal cost off the queues that it sends and hears",
	Against: []string{"lyapunov"},
	Infer: func(_ context.Context, v *View) (Guess, error) {
		guess, rate, own := v.NewGuess(), 2/v.Settings["v"], make([]float64, v.Dim)
		for t := range v.Len() {
			if v.Victim != 0 { // the root's H is 0
				own = v.Sent.At(2 * t)
			}
			combine(guess.Gradients.At(t), rate, own, -rate, v.Mixed.At(2*t))
			copy(guess.Points.At(t), v.Sent.At(2*t+1)) // which a leaf never sends
		}
		return guess, nil
	},
}
