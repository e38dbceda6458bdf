_target_: packbench.solvers.peers.sparrow.Sparrow
threads: 3
