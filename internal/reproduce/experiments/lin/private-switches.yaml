# Lin et al., Lemma 7: do private switches hide the gradients?
protocol: pushsum-hetero
sigma: bernoulli:p=0.5
n: 20
rounds: 1000
graph: digraph:degree=8
weights: out-degree
adversary: eavesdropper
every: 1000
seeds: 5
vary:
  attack: [subtract, decode]
  problem: [quadratic, logistic, least-absolute]
