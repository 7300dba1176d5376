# Zhang et al., figure 1(b): one penalty for all, which grows faster and faster.
data: [adult.data, adult.test]
protocol: madmm:theta=0.5,eta=0.5
n: 5
graph: ring
problem: logistic:c=1750,rho=0.22
rounds: 100
every: 2
vary:
  protocol.eta-growth: [1, 1.03, 1.05, 1.1]
