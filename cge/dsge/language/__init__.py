"""Reads Dynare's language: macros, statements, their options, declarations and equations.

It turns a file into statements and checked equations, and solves nothing. The parser is told which words
start a statement, so it names none of the commands' handlers.
"""
