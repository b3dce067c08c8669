"""The deposit-tax study for Iran. Its figures and accounts are in scenarios/replications/iran.toml."""
