"""Holds the simulated annealing that the Pareto search and the ranked search share."""
