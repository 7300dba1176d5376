# Lou et al., Theorem 5: a malicious agent learns the weights of plain consensus.
# States are single numbers and start at 0, so only the signal excites them.
# Random weights meet the rank condition; metropolis and laplacian ones do not.
protocol: consensus
graph: complete
weights: random
init: [[0], [0], [0], [0], [0], [0]]
rounds: 30
adversary: malicious
attack: probe:signal=lou
vary:
  seed: [1, 2, 3, 4, 5]
