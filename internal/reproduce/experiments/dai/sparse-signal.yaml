# Dai et al., figure 4: Algorithm 1 against the noisy baseline.
n: 20
rounds: 2000
graph: digraph:degree=4,keep=0.4
problem: sparse-signal
constraint: box:lo=-2.5,hi=2.5
step: power:a=0.25,b=1,p=0.5
every: 20
seeds: 5
vary:
  # The paper does not clip, so the bound is set where it never acts.
  protocol:
    - state-decomposition
    - dual-averaging-dp:scale=5,clip=1000
