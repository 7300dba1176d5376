# Lin et al., Theorem 1(2): the step 1/√T, on a problem that is neither smooth nor
# strongly convex, over a directed graph whose links come and go.
n: 20
graph: digraph:degree=4,keep=0.5
weights: out-degree
problem: least-absolute:rho=0
step: horizon:a=1
sigma: bernoulli:p=0.5
every: 25600
seeds: 5
vary:
  protocol: [subgradient-push, push-subgradient, pushsum-hetero]
  rounds: [100, 400, 1600, 6400, 25600]
