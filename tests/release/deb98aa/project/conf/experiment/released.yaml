description: Every solver of the release, once.
instances: [nest.json, volume.json, "cutting/samples#steel-railing", "scheduling/samples#machine-shop", "sequencing/samples#van-shift"]
budget: {evaluations: 20}
pictures: false
report: false
solvers:
  - {name: nesting/tabu, grid: {criterion: [hybrid, min_length]}}
  - {name: pallets/stacking, instances: [stacked.json]}
  - {name: sequencing/ranked-search, instances: ["sequencing/samples#hatchback-day"]}
  - cutting/exact
  - cutting/ffd
  - cutting/forward
  - cutting/mip
  - nesting/annealing
  - nesting/genetic
  - nesting/overlap
  - pallets/evolutionary
  - pallets/exact
  - pallets/mip
  - scheduling/combine
  - scheduling/exact
  - scheduling/ip
  - scheduling/ipccg
  - scheduling/listfit
  - scheduling/lpt
  - scheduling/lptccg
  - scheduling/multifit
  - sequencing/coin
  - sequencing/coin-e
  - sequencing/coin-f
  - sequencing/nsga2
  - sequencing/pareto-search
