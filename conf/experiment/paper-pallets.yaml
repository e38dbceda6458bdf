description: The evolutionary algorithm's ten runs on each generated order, beside the optimum and a rule of thumb.
instances: [pallets/paper, pallets/harder]
replications: 10
budget: {seconds: 10}  # This is only a cap, since each solver ends by its own rule.
solvers:
  - pallets/evolutionary
  - {name: pallets/next-fit, replications: 1}
  - {name: pallets/mip, replications: 1}
  - {name: pallets/exact, replications: 1}
