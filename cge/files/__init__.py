"""Reads and writes text, numbers, dates and tables in the forms in which people save them.

`grid.open_book` opens any table file as grids of cells, and `records.read_records` reads a small table with a
header. `text` decodes files and compares names, `numbers` and `dates` parse cells, and `xlsx` writes
workbooks. The package knows no economics.
"""
