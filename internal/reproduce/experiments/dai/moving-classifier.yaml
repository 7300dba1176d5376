# Dai et al., figure 6. The paper leaves the feasible set open: here is a box, and none.
n: 50
rounds: 200
graph: digraph:degree=4,keep=0.4
problem: moving-classifier
step: power:a=20,b=1,p=0.5
every: 5
seeds: 5
vary:
  constraint: ["box:lo=-5,hi=5", none]
  # The paper does not clip, so the bound is set where it never acts.
  protocol:
    - state-decomposition
    - dual-averaging-dp:scale=5,clip=1000
