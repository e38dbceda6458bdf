"""Input past these sizes is refused at once. The manual's page on limits explains them."""

FILE_BYTES = 200_000_000
NESTING_DEPTH = 64
ITEMS = 1_000_000
"""This bounds the entries of one list, and the rows of one table."""
MAGNITUDE = 10**15
"""This bounds any number. Whole numbers up to here are exact in floating point."""
RUNS = 2_000_000
