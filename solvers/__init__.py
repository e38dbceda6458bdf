"""Holds the solver contract, and one folder of solvers per problem."""
