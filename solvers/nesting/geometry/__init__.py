"""Holds the geometry that all nesting solvers share: orientations, outlines and convex pieces."""
