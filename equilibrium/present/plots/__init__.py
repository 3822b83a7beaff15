"""Matplotlib figures of any result."""
