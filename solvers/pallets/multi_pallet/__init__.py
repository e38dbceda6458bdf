"""Holds the searches over several pallets that `pallets/exact` and `pallets/stacking` share.

All of them ask a `SinglePalletSolver` (`single_pallet.py`) to fill one pallet at a time, through
`filler.py`. `time_sharing.py` lets them take turns.

- `state.py` keeps the best plan and the bound under the goal `cost`.
- `value_correction.py` loads one pallet after another, and `column_generation.py` with `master.py`
  chooses among many loads.
- `pallet_mixes.py` bounds the cost by mixes of pallets, and `next_mix.py` picks one to try.
- `most_value.py` is the search for the goal `fill`.
"""
