"""Stages 2 and 3: the market graph, and from it a square system of equations."""
