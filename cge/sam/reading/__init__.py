"""Finds a SAM and its side tables in a file."""
