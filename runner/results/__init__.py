"""Reads and writes the result folder, whose record is Parquet."""
