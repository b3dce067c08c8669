"""Finds a SAM and its side tables in a file.

`find` chooses among the tables that `matrix` and `long` read. A matrix is located by `layout`, its rows are
paired with its columns by `lines`, and `totals` and `values` deal with its numbers. `accounts`, `stocks`
and `side_tables` read the small tables that come with a SAM.
"""
