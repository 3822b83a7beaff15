"""Stage 1: each sector states its parameters, its trades and its objective."""
