"""Local search for bin packing: it removes bins, then exchanges items until none overflows."""
