"""Draws from the posterior by Metropolis-Hastings, in parallel, with checkpoints and diagnostics."""
