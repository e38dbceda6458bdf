"""Packs counted items into bins by patterns: the machinery behind cutting and scheduling.

`search.minimise` drives it. Everything here works on whole numbers, and on counts of items
and of bins, so that its cost follows the number of distinct sizes.
"""
