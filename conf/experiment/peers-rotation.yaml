description: Our nesting solver beside sparrow, on industrial parts that turn freely.
instances: [nesting/gardeyn-free]
replications: 3
budget: {seconds: 60}
solvers:
  - {name: nesting/overlap, instances: [nesting/gardeyn-free, nesting/gardeyn-all]}
  - nesting/sparrow
