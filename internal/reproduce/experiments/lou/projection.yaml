# Lou et al., section IV-A: does the projection hide them? The ball is so small
# that nearly every step leaves it.
protocol: async-hetero:c=5..15
kappa: window:length=200,count=100/150
n: 20
rounds: 1000
graph: er
adversary: eavesdropper
every: 1000
seeds: 5
problem: quadratic
constraint: ball:radius=0.001
vary:
  attack: [subtract, count]
