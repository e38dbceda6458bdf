"""Holds the instance as arrays, and the kernels that score a sequence or a move."""
