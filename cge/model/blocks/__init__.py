"""The equations, with one file for each block."""
