"""What COIN, its two variants and NSGA-II share."""
