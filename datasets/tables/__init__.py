"""Reads tables from CSV, TSV and xlsx files, as people save them.

`cells` gives the raw grid, `headers` matches its headers to the columns that a reader wants, and
`locating` finds the header row. `table` gives the values, with `measures` and `numerals` reading
single cells. `rows` tells the rows that are no items, and `report` says what was read.
"""
