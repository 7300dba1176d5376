# The same targets as in tracking.yaml, with a tenth of the paper's step.
protocol: state-decomposition
n: 5
rounds: 2000
graph: digraph:degree=2,keep=0.4
problem: {kind: tracking, amplitude: [0.5, 1, 1.5], frequency: [1, 0.75, 0.5], phase: [0.5, 1.5, 2.5]}
constraint: box:lo=-2,hi=2
step: power:a=0.4,b=1,p=0.5
