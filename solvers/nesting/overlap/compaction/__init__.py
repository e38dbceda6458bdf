"""Shortens a layout by linear programmes that move all its parts off the grid."""
