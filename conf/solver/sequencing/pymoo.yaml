_target_: packbench.solvers.peers.pymoo.PymooNsga2
population: 100
generations: null
front_size: null
