"""Estimation by maximum likelihood and by Bayesian methods, with smoothing and forecasts.

Work flows from `data` through `filtering`, `posterior` and `sampling` to `output`. `commands` and
`statements` declare the commands, and import the rest only when a file uses one.
"""
