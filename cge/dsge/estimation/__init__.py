"""Estimation: data, priors, the likelihood, its mode, and draws from the posterior."""
