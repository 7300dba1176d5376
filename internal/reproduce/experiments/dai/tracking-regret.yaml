# Dai et al., figure 3: Algorithm 1 against the noisy baseline, on random targets.
n: 5
rounds: 2000
graph: digraph:degree=2,keep=0.4
problem: tracking
constraint: box:lo=-2,hi=2
step: power:a=4,b=1,p=0.5
every: 20
seeds: 5
vary:
  # The paper does not clip, so the bound is set where it never acts.
  protocol:
    - state-decomposition
    - dual-averaging-dp:scale=5,clip=1000
