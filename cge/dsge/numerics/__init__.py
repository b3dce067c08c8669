"""Steady states, decision rules, moments and paths of a compiled model."""
