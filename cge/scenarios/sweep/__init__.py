"""Sensitivity analysis: grids and random draws around a study's central case.

`runner` is the entrance. `plan` checks the study and makes a `job`, whose parts `solver` solves, here or on
`workers`: `local` ones, or a cluster's, through `dask`. `store` keeps the parts on disk, and `tables` sums
them up.
"""
