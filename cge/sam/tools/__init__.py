"""Checks, balances, aggregates, extends and saves a SAM."""
