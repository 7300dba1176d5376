format: 1
protocol: push-subgradient
n: 40
rounds: 20
graph: digraph:degree=2
adversary: curious
