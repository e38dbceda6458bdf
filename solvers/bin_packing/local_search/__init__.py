"""Improves a plan by removing bins, and then exchanging items until none overflows.

- `bin_removal.py` runs the search, from the bins that `reassign.py` chooses.
- `exchange.py` holds the compiled moves.
"""
