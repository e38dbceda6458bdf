"""Removes the overlap from a layout of fixed length, by guided local search."""
