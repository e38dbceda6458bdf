"""Guided local search that removes the overlap from a layout of fixed length."""
