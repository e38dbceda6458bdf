"""Linear programming that shortens a layout by moving all its parts off the grid."""
