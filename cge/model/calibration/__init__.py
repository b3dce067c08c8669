"""Reads the base year's shares, rates and stocks from a SAM."""
