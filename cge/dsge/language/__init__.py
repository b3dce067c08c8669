"""Reads Dynare's language: macros, statements, declarations and equations."""
