package audit

import "github.com/sotto/sotto/sim"

// Papers returns the standard comparison: the papers' protocols, and gradient
// tracking for scale. With defences, it adds each first-order protocol under dp,
// and gradient tracking under a mask.
func Papers(defences bool) (all []sim.Scenario) {
	for _, protocol := range []string{
		"dgd", "async-hetero", "subgradient-push", "push-subgradient", "pushsum-hetero",
		"dual-averaging", "state-decomposition", "gradient-tracking",
	} {
		plain := sim.Scenario{Protocol: protocol, N: 20, Problem: "logistic"}
		noisy, masked := plain, plain
		noisy.DP, masked.Mask = "gaussian:epsilon=4", "zero-sum"
		if all = append(all, plain); defences {
			all = append(all, noisy)
		}
		if defences && protocol == "gradient-tracking" {
			all = append(all, masked)
		}
	}
	const penalties = ":eta=0.6..1,eta-growth=1.01..1.03"
	all = append(all, sim.Scenario{Protocol: "dual-averaging-dp", N: 20, Problem: "logistic"})
	for _, protocol := range []string{"lyapunov", "admm", "madmm" + penalties, "admm-dvp", "admm-pvp", "admm-pp" + penalties} {
		all = append(all, sim.Scenario{Protocol: protocol})
	}
	return all
}
