# Lou et al., section III-C, with a loud random signal in place of their 0s and 1s.
protocol: dgd
graph: complete
weights: random
problem: quadratic:dim=5
step: power:a=1,b=1,p=1
rounds: 1100
adversary: malicious
attack: probe:signal=random
every: 1100
seeds: 3
vary:
  n: [6, 10]
