# Neely, Theorem 1, on generated programs: six agents share a supply, and keep
# what they consume private.
protocol: lyapunov
n: 6
graph: ring
problem: program
rounds: 50000
every: 25
seeds: 3
vary:
  protocol.v: [1, 10, 100, 1000]
