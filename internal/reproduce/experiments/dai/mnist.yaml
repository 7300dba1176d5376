# Dai et al., figures 8 and 9: 12,000 images to train on and 1,007 to test. With
# c at the 240 rows of an agent, the objective is that of section 5.3. The first
# step is that section's; the second is Sotto's default, scaled to this c.
data: [train-images-idx3-ubyte.gz, train-labels-idx1-ubyte.gz]
classes: [1, 7]
holdout: 0.07742
n: 50
rounds: 200
graph: digraph:degree=4,keep=0.4
problem: logistic:c=240,rho=1
every: 10
constraint: box:lo=-5,hi=5
vary:
  step: ["power:a=20,b=1,p=0.5", "power:a=0.001,b=100,p=0.5"]
  protocol:
    - state-decomposition
    - dual-averaging
    - dual-averaging-dp:scale=5,clip=1e6
