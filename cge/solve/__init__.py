"""Compiles a square Pyomo model and solves it. Private: nothing here is part of the API."""
