"""Holds the code that COIN, its two variants and NSGA-II share."""
