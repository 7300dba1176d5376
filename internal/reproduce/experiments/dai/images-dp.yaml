# Dai et al., figures 10 and 11: each agent holds one image.
# Plain dual averaging, with clipped and noisy gradients.
data: [train-images-idx3-ubyte.gz, train-labels-idx1-ubyte.gz]
classes: [1, 7]
protocol: dual-averaging
n: 20
rounds: 200
graph: digraph:degree=4,keep=0.4
problem: logistic:rows=1
constraint: box:lo=-5,hi=5
adversary: eavesdropper
attack: invert:on=subtract
victims: [0, 1, 2, 3, 4, 5, 6, 7]
dp: gaussian:clip=1,epsilon=1,delta=1e-5
