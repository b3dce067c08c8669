"""The closures: which variables adjust, and which are given."""
