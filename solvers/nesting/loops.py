"""`@loop`: how the decoder's kernels are compiled."""

from packbench.solvers.kernels.jit import kernel

# They allocate nothing, so they can skip the reference counts of their arrays, which cost a fifth
# of the running time and a third of the compilation. Dividing by zero gives infinity.
loop = kernel(error_model="numpy", _nrt=False)
