"""Several years, one equilibrium each: the [dynamics] section of a study.

`horizon` solves the baseline and each scenario, and `growth` carries the stocks from one year to the next.
"""
