"""Infers what kind of account each one is."""
