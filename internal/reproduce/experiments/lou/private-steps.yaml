# Lou et al., section IV-A: do private update times and steps hide the gradients?
protocol: async-hetero:c=5..15
kappa: window:length=200,count=100/150
n: 20
rounds: 1000
graph: er
adversary: eavesdropper
every: 1000
seeds: 5
vary:
  attack: [subtract, count]
  problem: [quadratic, logistic, least-absolute]
