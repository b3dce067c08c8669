"""Checks, balances, aggregates, extends and saves a SAM, and computes its multipliers.

Each `cge sam` command has a module here. `recasting` restates a SAM for the model. No tool changes the SAM
that it is given: one that returns a new SAM adds notes of what it did.
"""
