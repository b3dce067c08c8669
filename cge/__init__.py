"""Tax policy analysis with financial CGE models."""
