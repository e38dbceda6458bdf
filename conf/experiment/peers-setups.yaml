description: Our scheduling solver at 5 s beside the plain model in CP-SAT at 20 s, with setups.
instances: [scheduling/setups]
solvers:
  - {name: scheduling/exact, replications: 3, budget: {seconds: 5}}
  - {name: scheduling/ip, budget: {seconds: 20}}
