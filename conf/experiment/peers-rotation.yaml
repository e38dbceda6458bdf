description: Our nesting solver on parts that turn freely, beside sparrow and its own right angles.
instances: [nesting/rotation]
replications: 3
budget: {seconds: 60}
solvers:
  - {name: nesting/overlap, instances: [nesting/rotation, nesting/rotation-square]}
  - nesting/sparrow
