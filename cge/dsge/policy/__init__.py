"""Optimal simple rules: the command `osr`, and the statements that set its loss and its coefficients.

`commands` declares them, and imports the search only when a file runs `osr`.
"""
