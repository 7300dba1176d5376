# A push-sum baseline on the same images, with Sotto's default step. It takes
# no constraint, and its links stay up: where they fail at random, its estimates leap.
data: [train-images-idx3-ubyte.gz, train-labels-idx1-ubyte.gz]
classes: [1, 7]
holdout: 0.07742
n: 50
rounds: 200
graph: digraph:degree=4
problem: logistic:c=240,rho=1
every: 10
vary:
  protocol: [subgradient-push]
