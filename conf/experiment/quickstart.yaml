description: All five problems, offline. The default solvers meet simpler ones, on two sets for cutting and scheduling.
instances:
  - nesting/samples
  - cutting/paper
  - cutting/workshop
  - "scheduling/paper#g*-m20-{0..1}"
  - "scheduling/tight#n{25..36}-*"
  - pallets/samples
budget: {seconds: 1}
solvers:
  - nesting/overlap
  - nesting/tabu
  - cutting/exact
  - cutting/ffd
  - scheduling/exact
  - scheduling/lpt
  - scheduling/multifit
  - pallets/stacking
  - {name: sequencing/pareto-search, instances: ["sequencing/samples#van-shift"]}
  - {name: sequencing/coin-f, instances: ["sequencing/samples#van-shift"]}
  - {name: sequencing/ranked-search, instances: ["sequencing/samples#hatchback-day"]}
