_target_: packbench.solvers.nesting.overlap.OverlapMinimisation
resolution: 300        # grid cells across a typical part
free_angles: 8         # evenly spaced angles for a part that may turn freely
edge_angles: 3         # its longest edges that are also laid along the sides of the strip
searches: null         # cooperating searches; null: one per worker, or one under an evaluation budget
table_megabytes: 1200  # the most that the no-fit tables of all workers take together
