"""Equations as a person would write them, for pages and for exports."""
