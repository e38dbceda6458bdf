_target_: packbench.solvers.pallets.next_fit.NextFit
