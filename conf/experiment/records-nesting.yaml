description: Our nesting solver on two cores, against the records of ESICUP's 13 instances.
instances: [nesting/esicup]
replications: 3
workers: 2
budget: {seconds: 60}
solvers: [nesting/overlap]
