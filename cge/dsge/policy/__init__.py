"""Optimal policy rules."""
