format: 1
rounds: 20
graph: file:path=links.txt
problem: logistic:c=1,rho=0.4
data: ["rows.csv"]
partition: iid
init: normal:scale=1
step: constant:a=0.1
dp: gaussian:clip=1,delta=1e-5
seeds: 3
vary: {"protocol": ["dgd", "push-subgradient"], "dp.sigma": [0.1, 1]}
every: 5
