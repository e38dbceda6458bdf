"""Input past these sizes is refused at once. The manual's page on limits explains them."""

MAX_FILE_BYTES = 200_000_000
MAX_NESTING_DEPTH = 64
MAX_ITEMS = 1_000_000
"""This bounds the entries of one list, and the rows of one table."""
MAX_MAGNITUDE = 10**15
"""This bounds any number. Whole numbers up to here are exact in floating point."""
MAX_RUNS = 2_000_000
