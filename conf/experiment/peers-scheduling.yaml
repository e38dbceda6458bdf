description: Our scheduling solver beside the plain assignment model in CP-SAT, on 60 public instances.
instances: [scheduling/public]
replications: 3
budget: {seconds: 3}
solvers:
  - scheduling/exact
  - {name: scheduling/ip, replications: 1}
