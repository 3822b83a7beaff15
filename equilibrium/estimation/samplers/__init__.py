"""The ways to draw from a posterior, and the checks on their draws."""
