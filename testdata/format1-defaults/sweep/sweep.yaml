format: 1
n: 40
rounds: 20
graph: digraph:degree=2
adversary: curious
seeds: 3
vary: {"protocol": ["push-subgradient", "pushsum"]}
every: 10
