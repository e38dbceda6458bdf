"""Holds what the commands and the Python API do: solve one instance, run a sweep, run a night."""
