# Lou et al., section IV-C: Algorithm 1. The paper's SDOS is √n times the distance.
protocol: async-hetero:c=0
kappa: window:length=200,count=100/150
n: 1000
rounds: 6000
graph: er:p=0.075
weights: laplacian
problem: quadratic:dim=5
init: zero
