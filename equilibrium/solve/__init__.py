"""Stage 4: steady states, first-order solutions and transitions, on arrays alone."""
