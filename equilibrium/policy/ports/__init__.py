"""A Dynare file beside a composed economy: the map between their names, and their check."""
