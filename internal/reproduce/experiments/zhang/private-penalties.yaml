# Zhang et al., figure 1(a): private, growing penalties, under a dual step θ that
# is fixed, growing, or different for each agent.
data: [adult.data, adult.test]
n: 5
graph: ring
problem: logistic:c=1750,rho=0.22
rounds: 100
every: 2
vary:
  protocol:
    - madmm:theta=0.5,eta=0.55/0.65/0.6/0.55/0.6,eta-growth=1.01/1.03/1.1/1.2/1.02
    - madmm:theta=0.5,theta-growth=1.01,eta=0.55/0.65/0.6/0.55/0.6,eta-growth=1.01/1.03/1.1/1.2/1.02
    - madmm:theta=0.3/0.35/0.4/0.45/0.5,eta=0.55/0.65/0.6/0.55/0.6,eta-growth=1.01/1.03/1.1/1.2/1.02
