"""Replicates the deposit-tax study for Iran, whose figures are in scenarios/replications/iran.toml."""
