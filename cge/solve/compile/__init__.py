"""Turns Pyomo expressions into NumPy functions, with their exact Jacobian.

`reader` makes a graph of the expressions, `tape` orders it into kernels, and `equations` scales the result.
"""
