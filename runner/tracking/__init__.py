"""Holds all the code that calls MLflow, where the driver writes a view of the Parquet record."""
