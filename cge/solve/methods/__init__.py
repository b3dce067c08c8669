"""The methods that find a solution, and the checks that it must pass."""
