# Zhang et al., appendix E: the same attack with a known penalty, averaging the
# noise away. A larger alpha is less noise; the paper's experiments use 3 and 5.
data: [adult.data, adult.test]
protocol: admm-pp:theta=0.5,eta=0.5
n: 5
graph: ring
problem: logistic:rows=200,c=200,rho=0.22
rounds: 1000
adversary: eavesdropper
attack: kkt:row=true,eta=known
every: 1000
vary:
  protocol.alpha: [3, 30, 300, 3000]
