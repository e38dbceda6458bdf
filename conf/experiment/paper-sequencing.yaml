description: COIN-F against COIN-E, on generated days of the paper's ten shapes whose objectives conflict.
instances: [sequencing/conflicting]
replications: 10  # the paper made two
budget: {evaluations: 200000}  # 2000 generations of 100
solvers:
  - name: sequencing/coin-f
  - name: sequencing/coin-e
  - name: sequencing/coin
