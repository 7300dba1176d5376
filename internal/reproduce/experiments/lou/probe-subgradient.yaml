# Lou et al., Theorem 6: the same signal against DSSHSA, for longer and longer.
protocol: dgd
graph: complete
weights: random
problem: quadratic:dim=5
step: power:a=1,b=1,p=1
adversary: malicious
attack: probe:signal=lou
every: 110000
seeds: 3
vary:
  n: [4, 6, 10]
  rounds: [1100, 11000, 110000]
