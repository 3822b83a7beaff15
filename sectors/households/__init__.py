"""Households, their preferences, and what they hold."""
