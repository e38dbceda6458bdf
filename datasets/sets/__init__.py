"""Holds named instance sets: the packaged ones, and those that users describe in `conf/instances`.

`definition` says what a set is, and `listing` reads the packaged tables of public files and
best-known values. `catalogue` finds and loads sets by name, `download` fetches their public files,
and `user_sets` reads a user's own.
"""
