name: released
description: Every solver of the release, once.
solver: null
solvers:
- name: nesting/tabu
  grid:
    criterion:
    - hybrid
    - min_length
- name: pallets/stacking
  instances:
  - stacked.json
- name: sequencing/ranked-search
  instances:
  - sequencing/samples#hatchback-day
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
instances:
- nest.json
- volume.json
- cutting/samples#steel-railing
- scheduling/samples#machine-shop
- sequencing/samples#van-shift
fields: {}
plugins: []
replications: 1
seed: 0
budget:
  seconds: null
  evaluations: 20
workers: 1
memory_mb: null
retries: 2
rerun:
- crashed
pictures: false
report: false
cluster:
  kind: local
  cpus: null
  address: null
tracking:
  kind: none
  uri: null
overrides:
- experiment=released
- tracking=none
commit: deb98aac4cb9
versions:
  packbench: 0.1.0
  python: 3.11.7
  ray: 2.61.0
  mlflow: 3.18.2
  hydra-core: 1.3.8
  pyarrow: 26.0.1
  numpy: 2.4.6
  numba: 0.68.1
  shapely: 2.2.0
  ortools: 9.15.6755
