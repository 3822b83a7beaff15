"""Sectoral beside Dynare, in one run. Start it with ``python -m benchmarks``."""
