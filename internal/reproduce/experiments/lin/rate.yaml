# Lin et al., Theorem 1(2): the step 1/√T, on a problem that is neither smooth nor
# strongly convex, over three directed graphs that take turns. None is strongly
# connected, but together they are.
n: 20
graph:
  kind: explicit
  directed: true
  frames:
    - [[0, 1], [0, 12], [2, 8], [3, 4], [3, 15], [4, 18], [6, 7], [7, 18], [9, 10], [12, 6], [12, 13], [13, 0], [14, 8], [14, 15], [15, 16], [18, 19]]
    - [[0, 12], [0, 16], [0, 17], [0, 19], [1, 2], [3, 10], [4, 5], [6, 13], [7, 8], [7, 11], [7, 14], [10, 11], [13, 14], [15, 17], [16, 17], [19, 0]]
    - [[0, 13], [2, 3], [3, 10], [5, 6], [5, 9], [7, 19], [8, 9], [9, 19], [11, 12], [14, 9], [14, 15], [16, 6], [16, 13], [17, 3], [17, 18], [18, 15]]
weights: out-degree
problem: least-absolute:rho=0
step: horizon:a=1
every: 25600
seeds: 5
vary:
  protocol: [subgradient-push, push-subgradient, pushsum-hetero]
  rounds: [100, 400, 1600, 6400, 25600]
