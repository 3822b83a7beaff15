"""The accounts of a solution, and their audit."""
