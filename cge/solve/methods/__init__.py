"""The methods that find a solution, and the checks that it must pass.

`search` tries the methods in order, `solution` checks every answer, and `rank` diagnoses a singular model.
"""
