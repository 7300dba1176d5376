# Lin et al., Lemmas 5 and 6: agent 0 is watched by an eavesdropper, or by all the
# others. On a fixed graph the lemmas' conditions hold in every round.
n: 10
rounds: 1000
graph: digraph:degree=3
weights: out-degree
problem: least-absolute
attack: subtract
victims: [0]
every: 1000
seeds: 5
vary:
  protocol: [subgradient-push, push-subgradient]
  adversary: [eavesdropper, curious:agents=1/2/3/4/5/6/7/8/9]
