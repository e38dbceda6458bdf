description: Our sequencing solvers beside pymoo's NSGA-II, on Renault's 16 ranked days and on generated fronts.
instances: [sequencing/conflicting]
replications: 3
budget: {seconds: 1}
solvers:
  - {name: sequencing/ranked-search, instances: [sequencing/roadef-a], budget: {seconds: 5}}
  - {name: sequencing/pymoo, instances: [sequencing/roadef-a], budget: {seconds: 5}, replications: 1}
  - {name: sequencing/pareto-search, params: {enumerate_up_to: 0}}
  - {name: sequencing/coin-f, params: {generations: null}}
  - sequencing/nsga2
  - sequencing/pymoo
