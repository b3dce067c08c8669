"""Reads and transforms time series, and cuts from them the sample that a command uses."""
