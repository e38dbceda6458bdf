"""These commands read and join result folders."""
