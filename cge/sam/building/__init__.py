"""Builds a SAM from a statistical office's supply-use or input-output tables, and its sector accounts.

A mapping file says which rows and columns are what: `drafting` writes one, and `mapping` reads it.
`supply_use` and `sector_accounts` gather the figures. `production`, `incomes` and `balance_sheets` enter them
in the `books`, which check each identity on the way, and `assembly` runs those steps in turn.
"""
