"""Why results moved, and what revenue costs: the [analysis] section of a study.

`tables` checks the request and collects the rows of `subtotals`, `sources`, `marginal_cost` and
`revenue_curve`. The first two integrate along a `path` from the base year to the solution.
"""
