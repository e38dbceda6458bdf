"""Packs counted items into bins by patterns, for cutting, scheduling and pallets.

Everything here works on whole numbers, and on counts of items and of bins, so that its cost follows
the number of distinct sizes.

- `model.py` defines the problem and its plans, and `item_names.py` maps users' ids to items.
- `bisection.py` minimises an objective by solving a series of decision problems.
- `min_cost.py` is the objective of least cost, and `bin_mixes.py` lists the sets of bins to try.
- `ffd.py` builds first plans, and `local_search/` improves them.
- `dominance.py` fixes the bins that a tight problem forces.
- `column_generation/` gives the bounds, and finds or refutes the plans that local search misses.
"""
