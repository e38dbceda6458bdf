"""Solves bin packing by column generation (Gilmore and Gomory, 1961).

- `relaxation.py` alternates between the linear programme of `master.py` and `pricing.py`.
- `knapsack.py` holds the compiled knapsack that pricing solves.
- `bounds.py` turns dual prices into lower bounds that are exact.
- `diving.py` rounds the relaxation to plans, and `enumeration.py` searches exhaustively.
"""
