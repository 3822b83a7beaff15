"""Paths over time: foreseen, piecewise linear, or nonlinear."""
