# Outside Lin et al.'s Theorem 1: links that fail at random can leave an agent
# unheard of for any number of rounds, so the graph is not uniformly connected.
protocol: pushsum-hetero
n: 20
graph: digraph:degree=4,keep=0.5
weights: out-degree
problem: least-absolute:rho=0
step: horizon:a=1
every: 25600
seeds: 5
vary:
  rounds: [100, 400, 1600, 6400, 25600]
