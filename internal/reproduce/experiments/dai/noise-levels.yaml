# Dai et al., figure 5: the baseline under more and more noise.
protocol: dual-averaging-dp:clip=1000
n: 20
rounds: 2000
graph: digraph:degree=4,keep=0.4
problem: sparse-signal
constraint: box:lo=-2.5,hi=2.5
step: power:a=0.25,b=1,p=0.5
every: 20
seeds: 5
vary:
  protocol.scale: [1, 5, 25, 125]
