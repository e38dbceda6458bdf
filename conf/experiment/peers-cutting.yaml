description: Our cutting solver beside PackingSolver, with its own choice of algorithm and with column generation.
instances: [cutting/hard28]
replications: 3
budget: {seconds: 10}
solvers:
  - cutting/exact
  - name: cutting/packingsolver
    grid: {algorithm: [automatic, column_generation]}
    replications: 1  # It takes no seed.
