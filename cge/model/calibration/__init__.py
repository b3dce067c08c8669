"""Reads the base year's shares, rates and stocks from a SAM.

`benchmark.calibrate` is the entrance. `rules` says which cells the model can explain, `payments` looks cells
up, and each other module reads one part of the economy.
"""
