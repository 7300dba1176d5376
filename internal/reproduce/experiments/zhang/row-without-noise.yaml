# Zhang et al., appendix E: an eavesdropper who has every row of a victim but one
# recovers that row. There is no noise, and the penalty is known or private.
data: [adult.data, adult.test]
protocol: madmm:theta=0.5,eta=0.55/0.65/0.6/0.55/0.6,eta-growth=1.01/1.03/1.1/1.2/1.02
n: 5
graph: ring
problem: logistic:rows=200,c=200,rho=0.22
rounds: 60
adversary: eavesdropper
attack: kkt:row=true
every: 60
seeds: 3
vary:
  attack.eta: [known, private]
