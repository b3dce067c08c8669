"""Runs the part of MATLAB that model files, steady-state files and data files use.

A statement that it cannot run is skipped, and whatever that may have set is marked as unreliable. It only
computes: it cannot write a file or start a program.
"""
