description: Our nesting solver beside sparrow, on ESICUP's 13 instances.
instances: [nesting/esicup]
replications: 3
budget: {seconds: 10}
solvers: [nesting/overlap, nesting/sparrow]
