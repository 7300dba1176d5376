# Zhang et al., figures 3 and 4. Theorem 4.1 needs c to be at most any agent's
# number of rows, so c is smaller here, and the same for both partitions.
data: [adult.data, adult.test]
n: 100
graph: ring
problem: logistic:c=100,rho=0.22
rounds: 50
every: 2
seeds: 3
vary:
  partition: [iid, uneven]
  protocol:
    - admm-dvp:theta=0.5,alpha=3
    - admm-pp:theta=0.5,eta=0.5,eta-growth=1.05,alpha=3,alpha-growth=1.03
