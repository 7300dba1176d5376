# Lou et al., section IV-C: DSSHSA. The paper's SDOS is √n times the distance.
protocol: dgd
step: power:a=1,b=1,p=1
n: 1000
rounds: 6000
graph: er:p=0.075
weights: laplacian
problem: quadratic:dim=5
init: zero
