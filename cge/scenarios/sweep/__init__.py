"""Sensitivity analysis: grids and random draws around a study's central case."""
