# Every key of `packbench run`, with its default. docs/reference/experiments.md explains them.
defaults:
  - _self_
  - cluster: local
  - tracking: mlflow
  - experiment: null

name: null          # of the result folder and the MLflow experiment; default: the experiment's
description: ""

solver: null        # a name or several; default: the strongest for each instance
solvers: []         # entries with a name, and their own params, grid, instances or budget
instances: []       # named sets, files or globs
fields: {}          # as --with
plugins: []         # modules of yours that register a problem

replications: 1
seed: 0
budget:             # 10 seconds when neither is set
  seconds: null
  evaluations: null
workers: 1          # cores per run

memory_mb: null     # a run that takes more is ended
retries: 2          # further tries for a run whose worker or node was lost
rerun: [crashed, stale]  # what a resumed sweep runs again: statuses, stale, other_versions
pictures: true      # or false, or best: one for each instance and setting
report: true
