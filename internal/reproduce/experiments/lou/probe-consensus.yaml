# Lou et al., Theorem 5: a malicious agent learns the weights of plain consensus.
# Random weights meet the rank condition; metropolis and laplacian ones do not.
protocol: consensus
graph: complete
weights: random
rounds: 30
adversary: malicious
attack: probe:signal=lou
seeds: 5
vary:
  n: [4, 6]
