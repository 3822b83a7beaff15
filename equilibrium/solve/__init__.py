"""Stage 5: steady states, solutions and paths. It sees arrays, and never sectors."""
