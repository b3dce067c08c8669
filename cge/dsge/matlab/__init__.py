"""The part of MATLAB that model files use between commands and in steady-state files."""
