"""Turns Pyomo expressions into NumPy functions, with their exact Jacobian."""
