"""Column generation for bin packing: the master, pricing, bounds, diving and enumeration."""
