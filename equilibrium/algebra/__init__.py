"""Formulas in dated symbols, and their derivatives."""
