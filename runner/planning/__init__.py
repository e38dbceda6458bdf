"""Turns a Hydra configuration into a list of run specs."""
