"""What a reader sees of results. Each folder is a package of its own.

`kit` draws charts, tables, pages and workbooks. `cge` and `dsge` make each engine's report from them, and
`terminal` prints the commands' summaries.
"""
