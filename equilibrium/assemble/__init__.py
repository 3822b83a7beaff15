"""Stage 2: from the market graph to a square system of equations."""
