_target_: packbench.solvers.peers.packingsolver.IrregularPackingSolver
algorithm: automatic
python: null  # an interpreter that has packingsolver; default: PACKBENCH_PACKINGSOLVER_PYTHON, or ours
