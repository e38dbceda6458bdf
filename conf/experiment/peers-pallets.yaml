description: Our pallet solver beside PackingSolver, on Ivancic's 47 orders.
instances: [pallets/ivancic]
replications: 3
budget: {seconds: 5}
solvers:
  - pallets/stacking
  - name: pallets/packingsolver
    grid: {algorithm: [automatic, column_generation]}
    replications: 1  # It takes no seed.
