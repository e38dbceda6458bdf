"""The catalogue has moved to `packbench.datasets.sets.catalogue`."""

from packbench.datasets.sets.catalogue import all_sets, fetch_set, is_set, load_set

__all__ = ["all_sets", "fetch_set", "is_set", "load_set"]
