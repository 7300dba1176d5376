# Zhang et al., figure 2: penalty perturbation against dual variable perturbation.
data: [adult.data, adult.test]
n: 5
graph: ring
problem: logistic:c=1750,rho=0.22
rounds: 50
every: 2
seeds: 10
vary:
  protocol.alpha: [3, 5]
  protocol:
    - admm-dvp:theta=0.5
    - admm-pp:theta=0.5,eta=0.5,eta-growth=1.05,alpha-growth=1.03
