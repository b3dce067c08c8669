"""The functions and result classes that `import cge` offers for CGE studies.

`studies` and `sweeps` hold the functions, and `results` gives a run's results as pandas tables.
"""
