"""Holds the solvers for pallet loading.

- `evolutionary/` and `mip/` are the paper's methods, and `exact/` is ours, all for volume mode.
- `stacking/` builds loads with real positions.
- `multi_pallet/` has the searches over several pallets that `exact/` and `stacking/` share.
- `model.py` turns an instance into arrays, and `next_fit.py` makes a plan without search.
"""
