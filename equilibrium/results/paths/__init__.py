"""Experiments, and the paths that they give."""
