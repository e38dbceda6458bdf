"""Runs the best open solvers of other authors as solvers of a sweep.

They get the same clock, cores and check as ours, and refuse an instance whose rules they cannot
keep. `sparrow.py`, `packingsolver.py` and `pymoo.py` have the solvers. The first two run as
programs of their own: `programs/` has those, `process.py` runs them, and `affinity.py` holds their
threads to the run's cores.
"""
