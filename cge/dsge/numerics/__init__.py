"""Compiles a model's equations and solves them.

It finds steady states, first- and second-order rules, moments, simulations and perfect-foresight paths. It
works on arrays, and knows nothing of commands or of what a file has set so far.
"""
